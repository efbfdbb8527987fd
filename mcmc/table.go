package mcmc

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A table holds rows with holes, in a form whose size does not grow with the rows of a pattern.
type table struct {
	m        int
	complete *Stats
	patterns []*pattern // in order of first appearance
	rows     int64      // that have any value

	// Of each column's observed values.
	counts     []int64
	centre, sd []float64
}

// A pattern is the rows that have holes in the same columns.
type pattern struct {
	observed, missing []int
	count             int64

	// Up to m+1 rows are kept as they are, with zeros in their holes. More are
	// kept as the statistics of their observed columns.
	rows  []float64
	stats *Stats
}

// dimensions is Dims with a nil matrix taken for an empty one.
func dimensions(a mat.Matrix) (rows, cols int) {
	if dense, ok := a.(*mat.Dense); a == nil || ok && dense == nil {
		return 0, 0
	}
	return a.Dims()
}

func newTable(rows mat.Matrix, more *Stats) (*table, error) {
	n, m := dimensions(rows)
	if n == 0 && more != nil {
		m = more.Dimension()
	}
	if err := checkColumns("the table", m); err != nil {
		return nil, err
	}
	t := &table{m: m, complete: newStats(m)}
	if more != nil {
		if err := checkStats("more", more, m); err != nil {
			return nil, err
		}
		t.complete.merge(more)
	}
	byHoles := map[string]*pattern{}
	row, holes, values := make([]float64, m), make([]byte, m), make([]float64, m)
	for i := range n {
		missing, err := readRow(row, holes, rows, i)
		switch {
		case err != nil:
			return nil, err
		case missing == 0:
			t.complete.addCopies(row, 1)
		case missing < m:
			p := byHoles[string(holes)]
			if p == nil {
				p = newPattern(holes)
				byHoles[string(holes)], t.patterns = p, append(t.patterns, p)
			}
			p.add(row, values)
		}
	}
	t.describeColumns()
	return t, nil
}

// readRow copies row i of a with zeros for NaN, marks those holes with 1, and counts them.
func readRow(row []float64, holes []byte, a mat.Matrix, i int) (missing int, err error) {
	for j := range row {
		row[j], holes[j] = a.At(i, j), 0
		if math.IsNaN(row[j]) {
			row[j], holes[j] = 0, 1
			missing++
		} else if math.Abs(row[j]) > maxValue {
			return 0, fmt.Errorf("row %d, %w", i, valueError(j, row[j]))
		}
	}
	return missing, nil
}

func newPattern(holes []byte) *pattern {
	columns, observed := make([]int, len(holes)), bytes.Count(holes, []byte{0})
	p := &pattern{observed: columns[:0:observed], missing: columns[observed:observed]}
	for j, hole := range holes {
		if hole == 0 {
			p.observed = append(p.observed, j)
		} else {
			p.missing = append(p.missing, j)
		}
	}
	return p
}

func (p *pattern) add(row, scratch []float64) {
	p.count++
	p.rows = append(p.rows, row...)
	if p.count <= int64(len(row)+1) {
		return
	}
	if p.stats == nil {
		p.stats = newStats(len(p.observed))
	}
	p.stats.addColumns(p.rows, len(row), p.observed, scratch)
	p.rows = p.rows[:0]
}

// addColumns takes in the given columns of rows of the given width.
func (s *Stats) addColumns(rows []float64, width int, columns []int, scratch []float64) {
	for ; len(rows) > 0; rows = rows[width:] {
		for k, j := range columns {
			scratch[k] = rows[j]
		}
		s.addCopies(scratch[:len(columns)], 1)
	}
}

// marginal returns the statistics of some columns, given in order.
func (s *Stats) marginal(columns []int) *Stats {
	part := newStats(len(columns))
	part.count = s.count
	for a, i := range columns {
		part.origin[a], part.offset[a] = s.origin[i], s.offset[i]
		for b := a; b < len(columns); b++ {
			part.scatter[a*len(columns)+b] = s.scatter[i*s.Dimension()+columns[b]]
		}
	}
	return part
}

// locate appends to dst the position of each column among the observed ones, and reports whether all are there.
func (p *pattern) locate(dst, columns []int) ([]int, bool) {
	for _, j := range columns {
		k, found := slices.BinarySearch(p.observed, j)
		if !found {
			return dst, false
		}
		dst = append(dst, k)
	}
	return dst, true
}

// observing returns the statistics of some columns, given in order, over the rows that have them all.
func (t *table) observing(columns ...int) *Stats {
	s, scratch := t.complete.marginal(columns), make([]float64, len(columns))
	positions := make([]int, 0, len(columns))
	for _, p := range t.patterns {
		switch positions, ok := p.locate(positions, columns); {
		case !ok:
		case p.stats != nil:
			s.merge(p.stats.marginal(positions))
		default:
			s.addColumns(p.rows, t.m, columns, scratch)
		}
	}
	return s
}

func (t *table) describeColumns() {
	t.rows = t.complete.count
	for _, p := range t.patterns {
		t.rows += p.count
	}
	for j := range t.m {
		s := t.observing(j)
		t.counts = append(t.counts, s.count)
		t.centre = append(t.centre, s.Mean(nil)[0])
		t.sd = append(t.sd, math.Sqrt(s.scatter[0]/float64(max(1, s.count-1))))
	}
}
