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
	dates
	text
	fewWords // text so far, but perhaps the missing values of a column of numbers
	blank
)

var roleNames = map[role]string{unchosen: "as asked", rowLabels: "row labels", dates: "dates", text: "text", fewWords: "text", blank: "empty"}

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
	compactDate     = regexp.MustCompile(`^(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$`)
	// An end of a list that Python or R has printed: [9.5, c(9.5 or 1.0].
	bracketedNumber = regexp.MustCompile(`^(\w*[\[({]+[-+]?[\d.]+(?i:e[-+]?\d+)?|[-+]?[\d.]+(?i:e[-+]?\d+)?[\])}]+),?$`)
	dottedDate      = regexp.MustCompile(`^\d{1,4}\. ?\d{1,2}\. ?\d{1,4}\.?$`)
)

func isDecorated(cell []byte) bool {
	return (decoratedNumber.Match(cell) || bracketedNumber.Match(cell)) && !dottedDate.Match(cell)
}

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
	if o.List {
		return chosen, l.checkList(columns, chosen[0], o.Header)
	}
	return chosen, nil
}

// checkList finds a spoilt value that passed for a name or a label. Without it, the values after it would move up.
func (l *layout) checkList(columns []column, first int, header string) error {
	if h := l.header; h != nil && header == "auto" && l.width == 1 && h.numbers == 0 && isDecorated(h.at(0)) {
		return fmt.Errorf("line %d, column 1: %s is not a plain number; mend it, or pass --header yes if it is a name", h.line, excerpt(string(h.at(0))))
	}
	if len(l.rows) > 1 {
		return nil
	}
	for j := first; j < len(columns); j++ {
		if c := &columns[j]; c.role != used && c.role != unchosen {
			return fmt.Errorf("%s: %s is not a number; mend it, or pass --drop %d if the list has no value there",
				place(l.rows[0].line, j, c), excerpt(string(l.rows[0].at(j))), j+1)
		}
	}
	return nil
}

// judge finds the role of column j. A leading column is one before the header's first name.
func (l *layout) judge(j int, c *column, leading bool) (role, error) {
	var numbers, fractions, decorated, wordCount int
	var days, quoted, zeroPadded int // among the whole numbers
	var firstDecorated *sampled
	words := map[string]bool{}
	for i := range l.rows {
		switch r := &l.rows[i]; r.kindAt(j) {
		case empty, missing:
		case word:
			words[string(r.at(j))] = true
			if wordCount++; isDecorated(r.at(j)) {
				if decorated++; firstDecorated == nil {
					firstDecorated = r
				}
			}
		case whole:
			numbers++
			switch cell := r.at(j); {
			case len(cell) == len("20240131") && compactDate.Match(cell):
				days++
			case r.cells[j].quoted && countDigits(cell) == len(cell):
				quoted++
			case len(cell) > 1 && cell[0] == '0':
				zeroPadded++
			}
		default:
			numbers++
			fractions++
		}
	}
	counts := numbers == len(l.rows) && numbers > 2 && l.width > 1 && l.countsRows(l.rows, j)
	// R puts quotes on text, and none on numbers.
	asText := numbers > 0 && quoted == numbers && l.bareNumbers
	switch {
	case c.unnamed && numbers+wordCount == 0 && !slices.ContainsFunc(l.rows, func(r sampled) bool { return r.kindAt(j) == missing }):
		return blank, nil
	case leading, indexName.MatchString(c.name), l.width > 1 && fractions == 0 && numbers > 0 && identifierName.MatchString(c.name),
		counts && (asText || counterName.MatchString(c.name)):
		return rowLabels, nil
	case l.width > 1 && days > 2 && days == numbers && wordCount == 0:
		return dates, nil
	case 2*decorated > wordCount && decorated > numbers:
		return 0, fmt.Errorf("%s: %s is not a plain number; clean the column, or pass --drop %s, or --separator if the cells are wrongly split",
			place(firstDecorated.line, j, c), excerpt(string(firstDecorated.at(j))), Argument(c.name))
	case wordCount > 0 && numbers == 0 && len(words) <= 2:
		return fewWords, nil
	case len(words) > numbers:
		return text, nil
	case counts:
		l.noteKept(c, "counts the rows")
	case asText:
		l.noteKept(c, "is quoted like text")
	case zeroPadded > 0 && fractions == 0:
		l.noteKept(c, "has leading zeros")
	}
	return used, nil
}

// noteKept says that a column may be labels, unless that has been said of several.
func (l *layout) noteKept(c *column, why string) {
	const mostNotes = 5
	if len(l.notes) < mostNotes {
		l.notes = append(l.notes, fmt.Sprintf("Kept column %s, which %s; if it only labels the rows, pass --drop %s.", c.name, why, Argument(c.name)))
	}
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
