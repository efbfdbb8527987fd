// Package spectrum gets the singular values to fit, from a data matrix or from a list of them.
package spectrum

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/wishart/wishart/cmd/wishart/internal/table"
)

// Spectrum is the leading singular values of a matrix, largest first, with its shape.
type Spectrum struct {
	Singular                []float64
	Variables, Observations int      // less the observation that centring takes
	VariablesIn             string   // rows or columns; empty for a list
	Centred                 bool     // by this package
	Notes                   []string // sentences that say what was done
}

// FromList reads one column or one row of singular values.
func FromList(r *table.Reader, variables, observations int) (*Spectrum, error) {
	s := &Spectrum{Variables: variables, Observations: observations}
	for rows := 0; ; rows++ {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			return s, nil
		} else if err != nil {
			return nil, err
		}
		if rows > 0 && len(row) > 1 {
			return nil, fmt.Errorf("a list of singular values has one column or one row, and this table has %d columns; choose one with --columns, or leave out --variables and --observations if it is a data matrix", len(row))
		}
		for k, v := range row {
			if err := s.add(v); err != nil {
				return nil, fmt.Errorf("%s: %w", r.Place(k), err)
			}
		}
	}
}

func (s *Spectrum) add(v float64) error {
	const negligible = 1e-6
	n, rank := len(s.Singular), min(s.Variables, s.Observations)
	switch {
	case math.IsNaN(v):
		return errors.New("a singular value is missing; end the list above it with --rows")
	case v < 0:
		return fmt.Errorf("a singular value cannot be negative, and this is %v; for a data matrix, leave out --variables and --observations", v)
	case n > 0 && v > s.Singular[n-1]:
		return fmt.Errorf("singular values must be sorted largest first, but %v follows %v", v, s.Singular[n-1])
	case n == rank && v <= negligible*s.Singular[0] && len(s.Notes) == 0:
		s.Notes = append(s.Notes, fmt.Sprintf("Left out value %d, which is the zero that centring leaves.", n+1))
		return nil
	case n == rank:
		return fmt.Errorf("a matrix of %s and %s has only %s; check --variables and --observations",
			table.Count(s.Variables, "variable"), table.Count(s.Observations, "observation"), table.Count(rank, "singular value"))
	case n == table.MaxCells:
		return fmt.Errorf("the list is longer than the limit of %d; take its top with --rows", table.MaxCells)
	}
	s.Singular = append(s.Singular, v)
	return nil
}

// Rank returns how many of the values stand clear of the rounding in a table saved to a few digits.
func (s *Spectrum) Rank() int {
	// The smallest singular value of a square normal matrix is about 1/n of the median, and rarely a thousandth of that.
	floor := 1e-3 * s.Singular[len(s.Singular)/2] / float64(len(s.Singular))
	floor = max(floor, 1e-13*s.Singular[0])
	n := len(s.Singular)
	for n > 0 && s.Singular[n-1] <= floor {
		n--
	}
	return n
}
