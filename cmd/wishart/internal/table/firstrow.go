package table

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
)

// numbersAreNames judges a first row that has numbers in it, which may yet be a
// header of years, positions or sample numbers. If it cannot tell, it sets l.doubt.
func (l *layout) numbersAreNames() bool {
	first, rest := &l.rows[0], l.rows[1:]
	if len(rest) == 0 || first.numbers == 0 {
		return false
	}
	if l.quotedAsText(first) && slices.ContainsFunc(rest[0].cells, func(c cell) bool { return !c.quoted && c.kind.isNumber() }) {
		return true
	}
	overLabels := first.kindAt(0) == empty && (!l.numeric[0] || len(rest) > 1 && l.countsRows(rest, 0))
	if overLabels && first.numbers+first.words == first.filled()-1 {
		return true
	}
	for j, numeric := range l.numeric {
		if numeric && first.kindAt(j) == word {
			l.doubt = fmt.Errorf("line %d, column %d: %s stands among numbers, so the line may be a header or a row; pass --header yes, or --missing %s if that is a missing value, or --skip %d",
				first.line, j+1, excerpt(string(first.at(j))), argument(string(first.at(j))), first.lastLine)
			return false
		}
	}

	top, below := l.numbersIn(first), l.numbersIn(&rest[0])
	unlike := top.whole && !slices.ContainsFunc(rest[:min(len(rest), 3)], func(r sampled) bool { return l.numbersIn(&r).whole })
	count, positions := len(top.values), top.step == 1 && top.values[0] == 0
	switch {
	case positions && unlike && count > 2: // pandas's default names
		return true
	case positions && (unlike || count > 3),
		top.step == 1 && 1900 <= top.values[0] && top.values[0] <= 2100,
		unlike && (count > 2 && top.step > 0 || count > 5 && top.distinct),
		count > 7 && top.rising && !below.rising,
		labelHeading.Match(first.at(0)):
		l.doubt = fmt.Errorf("line %d, column 1: %s may be a header or a row; pass --header yes or --header no", first.line, excerpt(string(first.source)))
	}
	return false
}

var labelHeading = regexp.MustCompile(`(?i)^(|.*[._ ])(id|name|gene|probe|sample|symbol|date|time|year|country)s?$`)

// quotedAsText reports whether all a record's cells have quotes, and not for the sake of a decimal comma.
func (s *sample) quotedAsText(r *sampled) bool {
	for j, c := range r.cells[:r.filled()] {
		if !c.quoted || c.kind.isNumber() && bytes.IndexByte(r.at(j), byte(s.separator)) >= 0 {
			return false
		}
	}
	return true
}

// A run describes the numbers in a record.
type run struct {
	values                  []float64
	whole, distinct, rising bool
	step                    float64 // 0 unless there are two or more, all whole and evenly rising
}

func (s *sample) numbersIn(r *sampled) run {
	n := run{whole: true}
	for j := range r.cells {
		if k, v, byComma := s.parser.classify(r.at(j)); k.isNumber() {
			if markIn(k) == ',' {
				v = byComma
			}
			n.values, n.whole = append(n.values, v), n.whole && k == whole
		}
	}
	n.distinct = len(slices.Compact(slices.Sorted(slices.Values(n.values)))) == len(n.values)
	if n.rising = n.distinct && slices.IsSorted(n.values); !n.rising || !n.whole || len(n.values) < 2 {
		return n
	}
	n.step = n.values[1] - n.values[0]
	for i, v := range n.values {
		if v != n.values[0]+n.step*float64(i) {
			n.step = 0
			break
		}
	}
	return n
}
