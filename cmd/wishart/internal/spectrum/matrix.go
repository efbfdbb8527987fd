package spectrum

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/cmd/wishart/internal/table"
)

// MaxShortSide limits the smaller of a data matrix's two sizes, on whose cube the time depends.
const MaxShortSide = 4096

// MatrixOptions hold the values of the flags of the same names.
type MatrixOptions struct {
	VariablesIn           string // rows, columns, or auto for the longer side
	NoCentre, DropMissing bool
}

// Matrix is a table that has been read for its singular values.
type Matrix struct {
	rows    *table.Rows
	options MatrixOptions
}

// ReadMatrix reads all the rows.
func ReadMatrix(r *table.Reader, o MatrixOptions) (*Matrix, error) {
	columns := len(r.Names())
	m := &Matrix{table.NewRows(columns), o}
	for count := 1; ; count++ {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if k := slices.IndexFunc(row, math.IsNaN); k >= 0 && !o.DropMissing {
			return nil, fmt.Errorf("%s: a value is missing; pass --drop-missing to leave out each variable that lacks any", r.Place(k))
		}
		if min(count, columns) > MaxShortSide {
			return nil, fmt.Errorf("the matrix has more than the limit of %d of both rows and columns; give its top singular values instead, with --variables and --observations", MaxShortSide)
		}
		if err := m.rows.Append(row); err != nil {
			return nil, err
		}
	}
	if rows, _ := m.rows.Dims(); min(rows, columns) < 2 {
		return nil, fmt.Errorf("%s and %s are no data matrix; for a list of singular values, pass --variables and --observations",
			table.Count(rows, "row"), table.Count(columns, "column"))
	}
	return m, nil
}

// Spectrum centres the variables and finds all the singular values. It tells progress how much of that is done.
func (m *Matrix) Spectrum(progress func(done, total int)) (*Spectrum, error) {
	s := &Spectrum{VariablesIn: m.options.VariablesIn, Centred: !m.options.NoCentre}
	rows, columns := m.rows.Dims()
	why := ""
	if s.VariablesIn == "auto" {
		s.VariablesIn, why = "columns", ", since the matrix is square; --variables-in rows swaps them"
		if rows > columns {
			s.VariablesIn, why = "rows", ", since they are the longer side; --variables-in columns swaps them"
		} else if rows < columns {
			why = ", since they are the longer side; --variables-in rows swaps them"
		}
	}
	v, across := variables{all: m.rows}, "columns"
	if s.VariablesIn == "columns" {
		v.all, across = m.rows.T(), "rows"
	}
	total, observations := v.all.Dims()
	s.Notes = append(s.Notes, fmt.Sprintf("Took the %d %s for variables and the %d %s for observations%s.", total, s.VariablesIn, observations, across, why))

	incomplete, constant := v.choose(s.Centred)
	if incomplete > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("Left out %s with missing values.", table.Count(incomplete, "variable")))
	}
	if constant > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("Left out %s with no variance.", table.Count(constant, "variable")))
	}
	if s.Variables, s.Observations = v.Dims(); s.Variables == 0 {
		return nil, fmt.Errorf("no variable is left: of the %d %s, %d have missing values and %d no variance", total, s.VariablesIn, incomplete, constant)
	}
	if s.Centred {
		s.Observations--
		s.Notes = append(s.Notes, fmt.Sprintf("Centred each variable, which costs a degree of freedom: the model has %s.", table.Count(s.Observations, "observation")))
	} else {
		s.Notes = append(s.Notes, "Did not centre: each variable is taken to have mean zero.")
	}
	singular, err := singularValues(&v, progress)
	if err != nil {
		return nil, err
	}
	s.Singular = singular[:min(s.Variables, s.Observations)]
	return s, nil
}

// variables is a view of a matrix with a variable in each row, centred, and without the useless ones.
type variables struct {
	all  mat.Matrix
	kept []variable
}

// A variable's mean is origin + offset, which keeps the digits of data far from zero.
type variable struct {
	row            int
	origin, offset float64
}

func (v *variables) choose(centre bool) (incomplete, constant int) {
	count, n := v.all.Dims()
	v.kept = make([]variable, 0, count)
	for i := range count {
		next, sum, varies := variable{row: i}, 0.0, false
		if centre {
			next.origin = v.all.At(i, 0)
		}
		for j := range n {
			deviation := v.all.At(i, j) - next.origin
			sum, varies = sum+deviation, varies || deviation != 0
		}
		if centre {
			next.offset = sum / float64(n)
		}
		switch {
		case math.IsNaN(sum):
			incomplete++
		case !varies:
			constant++
		default:
			v.kept = append(v.kept, next)
		}
	}
	return incomplete, constant
}

func (v *variables) Dims() (rows, columns int) {
	_, columns = v.all.Dims()
	return len(v.kept), columns
}

func (v *variables) At(i, j int) float64 {
	k := v.kept[i]
	return v.all.At(k.row, j) - k.origin - k.offset
}

func (v *variables) T() mat.Matrix { return mat.Transpose{Matrix: v} }
