package table

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A role is what becomes of a column.
type role uint8

const (
	used role = iota
	unchosen
	rowLabels
	text
	fewWords // text so far, but perhaps the missing values of a column of numbers
	blank
)

var roleNames = map[role]string{unchosen: "as asked", rowLabels: "row labels", text: "text", fewWords: "text", blank: "empty"}

type column struct {
	name    string
	unnamed bool
	role    role
}

var (
	// What R, pandas and readr call an index, and what people call an identifier.
	indexName      = regexp.MustCompile(`(?i)^(unnamed: \d+(\.\d+)?|\.\.\.1|row[._ ]?names?)$`)
	identifierName = regexp.MustCompile(`^((?i:id|.*[._ ]id|date|#)|.*[a-z]I[Dd])$`)
	counterName    = regexp.MustCompile(`(?i)^(index|idx|row|no\.?|nr\.?|obs|observation|case|subject|sample)$`)

	// 12%, $5, (3.1), <0.5 or 1;5: more likely a number that needs cleaning than a label.
	decoratedNumber = regexp.MustCompile(`^[-+−(<>≤≥~='"\p{Sc}\s]*[.,]?\d[\d.,;|\s\x{a0}]*[-%‰)*°'"\p{Sc}\s\x{a0}]*$`)
	dottedDate      = regexp.MustCompile(`^\d{1,4}\. ?\d{1,2}\. ?\d{1,4}\.?$`)
)

// nameColumns gives each column a distinct name that is safe to print.
func (l *layout) nameColumns() []column {
	names := make([]string, l.width)
	columns := make([]column, l.width)
	for j := range columns {
		switch {
		case l.header == nil, l.rowNames && j == 0:
		case l.rowNames:
			names[j] = printable(string(l.header.at(j - 1)))
		default:
			names[j] = printable(string(l.header.at(j)))
		}
	}
	// The header's names come first, so that none gives way to a made-up one.
	var order []int
	var wanted []string
	for _, unnamed := range []bool{false, true} {
		for j, name := range names {
			if (name == "") == unnamed {
				order, wanted = append(order, j), append(wanted, cmp.Or(name, "V"+strconv.Itoa(j+1)))
			}
		}
	}
	for k, name := range Distinct(wanted) {
		columns[order[k]] = column{name: name, unnamed: names[order[k]] == ""}
	}
	return columns
}

// chooseColumns sets each column's role, and returns the positions of the used ones in their order.
func (l *layout) chooseColumns(columns []column, o *Options) ([]int, error) {
	chosen, err := findColumns(columns, "columns", o.Columns)
	if err != nil {
		return nil, err
	}
	dropped, err := findColumns(columns, "drop", o.Drop)
	if err != nil {
		return nil, err
	}
	for _, j := range dropped {
		columns[j].role = unchosen
	}
	if len(chosen) > 0 {
		chosen = slices.DeleteFunc(chosen, func(j int) bool { return columns[j].role == unchosen })
		for j := range columns {
			columns[j].role = unchosen
		}
		for _, j := range chosen {
			columns[j].role = used
		}
	} else {
		leading := l.header != nil && l.width > 1
		for j := range columns {
			c := &columns[j]
			if leading = leading && c.unnamed; c.role == unchosen {
				continue
			}
			if c.role, err = l.judge(j, c, leading); err != nil {
				return nil, err
			} else if c.role == used {
				chosen = append(chosen, j)
			}
		}
	}
	if len(chosen) == 0 {
		return nil, errors.New("no column of numbers is left; choose some with --columns")
	}
	return chosen, nil
}

// judge finds the role of column j. A leading column is one before the header's first name.
func (l *layout) judge(j int, c *column, leading bool) (role, error) {
	var numbers, fractions, decorated, wordCount int
	var firstDecorated *sampled
	words := map[string]bool{}
	for i := range l.rows {
		switch r := &l.rows[i]; r.kindAt(j) {
		case empty, missing:
		case word:
			words[string(r.at(j))] = true
			if wordCount++; decoratedNumber.Match(r.at(j)) && !dottedDate.Match(r.at(j)) {
				if decorated++; firstDecorated == nil {
					firstDecorated = r
				}
			}
		case whole:
			numbers++
		default:
			numbers++
			fractions++
		}
	}
	counts := numbers == len(l.rows) && numbers > 2 && l.width > 1 && l.countsRows(l.rows, j)
	switch {
	case c.unnamed && numbers+wordCount == 0 && !slices.ContainsFunc(l.rows, func(r sampled) bool { return r.kindAt(j) == missing }):
		return blank, nil
	case leading, indexName.MatchString(c.name), l.width > 1 && fractions == 0 && numbers > 0 && identifierName.MatchString(c.name), counts && counterName.MatchString(c.name):
		return rowLabels, nil
	case 2*decorated > wordCount && decorated > numbers:
		return 0, fmt.Errorf("%s: %s is not a plain number; clean the column, or pass --drop %s, or --separator if the cells are wrongly split",
			place(firstDecorated.line, j, c), excerpt(string(firstDecorated.at(j))), Argument(c.name))
	case wordCount > 0 && numbers == 0 && len(words) <= 2:
		return fewWords, nil
	case len(words) > numbers:
		return text, nil
	case counts && j == 0:
		l.notes = append(l.notes, fmt.Sprintf("Kept column %s, which counts the rows; if it only labels them, pass --drop %s.", c.name, Argument(c.name)))
	}
	return used, nil
}

// findColumns resolves a flag's names, positions from one, and ranges such as 2-5.
func findColumns(columns []column, flag string, wanted []string) ([]int, error) {
	var found []int
	taken := make([]bool, len(columns))
	for _, want := range wanted {
		from, to, ok := findRange(columns, strings.TrimSpace(want))
		if !ok {
			names := make([]string, len(columns))
			for j, c := range columns {
				names[j] = c.name
			}
			return nil, fmt.Errorf("--%s: no column is called %s; give a position from 1 to %d or one of %s", flag, excerpt(want), len(columns), List(names, 20))
		}
		for j := from; j <= to; j++ {
			if taken[j] {
				return nil, fmt.Errorf("--%s has column %s twice", flag, columns[j].name)
			}
			found, taken[j] = append(found, j), true
		}
	}
	return found, nil
}

func findRange(columns []column, want string) (from, to int, ok bool) {
	if j := slices.IndexFunc(columns, func(c column) bool { return c.name == printable(want) }); j >= 0 {
		return j, j, true
	}
	first, last, isRange := strings.Cut(want, "-")
	if !isRange {
		last = first
	}
	from, firstErr := strconv.Atoi(first)
	to, lastErr := strconv.Atoi(last)
	return from - 1, to - 1, firstErr == nil && lastErr == nil && 1 <= from && from <= to && to <= len(columns)
}

// place starts a message about a cell.
func place(line int64, j int, c *column) string {
	if c.unnamed {
		return fmt.Sprintf("line %d, column %d", line, j+1)
	}
	return fmt.Sprintf("line %d, column %d (%s)", line, j+1, c.name)
}
