// Package posterior runs the normal model on a table, in terms of its column names.
package posterior

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/wishart/wishart/cmd/wishart/internal/table"
	"github.com/wishart/wishart/mcmc"
)

// Data is a table in the form that the model needs. Only rows with holes take memory.
type Data struct {
	Columns []string
	Missing []int64 // cells of each column, in the rows that are used
	Unused  int64   // rows with no value at all

	complete *mcmc.Stats
	holed    *table.Rows
}

// Gather reads all the rows.
func Gather(r *table.Reader) (*Data, error) {
	d := &Data{Columns: r.Names()}
	m := len(d.Columns)
	var err error
	if d.complete, err = mcmc.NewStats(m); err != nil {
		return nil, err
	}
	d.Missing, d.holed = make([]int64, m), table.NewRows(m)
	for {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			return d, nil
		}
		if err == nil {
			err = d.add(row)
		}
		if err != nil {
			return nil, err
		}
	}
}

func (d *Data) add(row []float64) error {
	holes := 0
	for _, v := range row {
		if math.IsNaN(v) {
			holes++
		}
	}
	switch holes {
	case 0:
		return d.complete.Add(row)
	case len(row):
		d.Unused++
		return nil
	}
	for j, v := range row {
		if math.IsNaN(v) {
			d.Missing[j]++
		}
	}
	return d.holed.Append(row)
}

// CompleteRows returns the number of rows without a hole.
func (d *Data) CompleteRows() int64 { return d.complete.Count() }

// Rows returns the number of rows that are used.
func (d *Data) Rows() int64 {
	holed, _ := d.holed.Dims()
	return d.CompleteRows() + int64(holed)
}

// MissingCells returns the number of holes in the rows that are used.
func (d *Data) MissingCells() (total int64) {
	for _, n := range d.Missing {
		total += n
	}
	return total
}

// withNames names the columns in a warning of the model, which counts only those that it was given.
func (d *Data) withNames(warning string) string {
	const start, numbers = "No row has both ", "of variables %d and %d"
	var first, second int
	if _, err := fmt.Sscanf(warning, start+numbers, &first, &second); err != nil {
		return warning
	}
	return strings.Replace(warning, fmt.Sprintf(numbers, first, second), d.Columns[first-1]+" and "+d.Columns[second-1], 1)
}

// explain puts names for numbers in the model's errors, and says what to do.
func (d *Data) explain(err error) error {
	fault, ok := errors.AsType[*mcmc.ColumnError](err)
	if !ok {
		if errors.Is(err, mcmc.ErrTooFewRows) {
			return fmt.Errorf("%w; use fewer columns with --columns or --drop", err)
		}
		return err
	}
	name, with := d.Columns[fault.Column], ""
	if len(fault.Others) > 0 {
		others := make([]string, len(fault.Others))
		for k, j := range fault.Others {
			others[k] = d.Columns[j]
		}
		with = " (with " + table.List(others, 8) + ")"
	}
	return fmt.Errorf("column %s%s: %w; pass --drop %s to leave it out", name, with, fault.Err, table.Argument(name))
}
