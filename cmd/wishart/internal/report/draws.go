package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/cmd/wishart/internal/posterior"
)

// DrawsCSV writes a row for each draw, as a draws_df of R's posterior package.
// A column's name stands only inside brackets, where no spreadsheet takes it for a formula.
func DrawsCSV(w io.Writer, r *posterior.Result) error {
	names, indices := slices.Concat([]string{".chain", ".iteration", ".draw"}, r.Draws.Names()), r.Indices()
	for i, first := range indices {
		for _, second := range indices[i:] {
			names = append(names, "covariance["+first+","+second+"]")
		}
	}
	header := csv.NewWriter(w)
	if err := header.WriteAll([][]string{names}); err != nil {
		return err
	}
	var line []byte
	add := func(v float64) { line = strconv.AppendFloat(append(line, ','), v, 'g', -1, 64) }
	covariance := mat.NewSymDense(len(indices), nil)
	for chain := range r.Draws.Chains() {
		for k := range r.Draws.Len() {
			line = fmt.Appendf(line[:0], "%d,%d,%d", chain+1, k+1, chain*r.Draws.Len()+k+1)
			draw := r.Draws.Draw(chain, k)
			for _, v := range draw {
				add(v)
			}
			r.CovarianceIn(covariance, draw)
			for i := range indices {
				for j := i; j < len(indices); j++ {
					add(covariance.At(i, j))
				}
			}
			line = append(line, '\n')
			if _, err := w.Write(line); err != nil {
				return err
			}
		}
	}
	return nil
}
