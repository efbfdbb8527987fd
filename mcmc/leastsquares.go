package mcmc

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A rowFactor reduces rows to a triangle with the same sums of products. It never
// forms those sums, so an ill-conditioned regression keeps twice the digits.
type rowFactor struct {
	// r is the factor of the rows [1, row-origin], where the origin is the first row.
	r, origin, work []float64
}

func newRowFactor(width int) *rowFactor {
	return &rowFactor{make([]float64, (width+1)*(width+1)), make([]float64, width), make([]float64, width+1)}
}

func (f *rowFactor) add(row []float64) {
	if f.r[0] == 0 {
		copy(f.origin, row)
	}
	f.work[0] = 1
	for j, v := range row {
		f.work[j+1] = v - f.origin[j]
	}
	rotateIn(f.r, f.work)
}

// flush stores the upper triangle in dst and returns it, and forgets the rows.
func (f *rowFactor) flush(dst []float64) []float64 {
	width := len(f.origin)
	meanRow := f.work[:width]
	for j, v := range f.origin {
		meanRow[j] = f.r[0]*v + f.r[j+1]
		copy(dst[j*width:][:width], f.r[(j+1)*(width+1)+1:])
	}
	rotateIn(dst, meanRow)
	clear(f.r)
	return dst
}

// readComplete copies row i of a, called name, into the part of row that begins at first.
func readComplete(row []float64, first int, name string, a mat.Matrix, i int) error {
	_, columns := dimensions(a)
	for j := range columns {
		v := a.At(i, j)
		if !(math.Abs(v) <= maxValue) {
			return fmt.Errorf("%s[%d,%d], %w", name, i, j, valueError(first+j, v))
		}
		row[first+j] = v
	}
	return nil
}

// columnNorms returns the lengths of the columns of the upper triangle r.
func columnNorms(r []float64, width int) []float64 {
	norms := make([]float64, width)
	for row := range slices.Chunk(r, width) {
		for j, v := range row {
			norms[j] = math.Hypot(norms[j], v)
		}
	}
	return norms
}

// checkIndependent requires the first columns of the factor r to be linearly independent.
func checkIndependent(r []float64, width, columns int) error {
	norms, terms := columnNorms(r, width), make([]float64, width)
	for j := range columns {
		switch found, ok := findRelation(r, j, r[j*width+j], norms, terms, factorTolerance); {
		case norms[j] == 0:
			return &ColumnError{Column: j, Err: fmt.Errorf("%w: every value is 0", ErrConstant)}
		case ok:
			return &ColumnError{j, found.others, ErrCollinear}
		}
	}
	return nil
}

// subBlock returns a copy of some rows and columns of a, whose rows have the given width.
func subBlock(a []float64, width, top, left, rows, cols int) []float64 {
	part := make([]float64, 0, rows*cols)
	for i := range rows {
		part = append(part, a[(top+i)*width+left:][:cols]...)
	}
	return part
}

// upperRows returns an upper factor as row-major data, with zeros below the diagonal.
func upperRows(name string, s mat.Symmetric, m int) ([]float64, error) {
	factor, err := factorize(name, s, m)
	if err != nil {
		return nil, err
	}
	rows := make([]float64, m*m)
	factor.StoreUpper(rows, m)
	return rows, nil
}
