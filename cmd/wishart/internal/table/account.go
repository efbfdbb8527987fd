package table

import (
	"fmt"
	"slices"
	"strings"
)

// An account keeps what there is to say about a file.
type account struct {
	format, notes                       []string
	headerLine                          int64
	rows, emptyRows                     int64
	ragged, padded, multiline, comments tally
}

// A tally counts rows, and remembers where the first was.
type tally struct{ count, first int64 }

func (t *tally) add(line int64) {
	if t.count++; t.count == 1 {
		t.first = line
	}
}

func newAccount(l *layout, undone []string) account {
	a := account{format: undone}
	if l.header != nil {
		a.headerLine = l.header.line
	}
	if len(l.titles) > 0 {
		a.notes = append(a.notes, fmt.Sprintf("Left out %s above the table, starting with %s.", Count(len(l.titles), "line"), excerpt(string(l.titles[0].source))))
	}
	a.notes = append(a.notes, l.notes...)
	return a
}

// Account says in sentences what has been read from the input called name, and what was left out.
func (r *Reader) Account(name string) []string {
	a := &r.account
	format := slices.Clone(a.format)
	if r.lines.sawWindows1252 {
		format = append(format, "Windows-1252")
	}
	if r.separator != noSeparator {
		format = append(format, fmt.Sprintf("separated by %v", r.separator))
	}
	if r.decimal.mark == ',' {
		format = append(format, "decimal commas")
	}
	if a.headerLine > 0 {
		format = append(format, fmt.Sprintf("header on line %d", a.headerLine))
	} else {
		format = append(format, "no header")
	}
	sentences := append([]string{fmt.Sprintf("Read %s (%s): %s of %s: %s.",
		name, strings.Join(format, ", "), Count(a.rows, "row"), Count(len(r.chosen), "column"), List(r.Names(), 8))}, a.notes...)

	var left []string
	for j, c := range r.columns {
		if c.role != used && c.unnamed {
			left = append(left, fmt.Sprintf("column %d (%s)", j+1, roleNames[c.role]))
		} else if c.role != used {
			left = append(left, fmt.Sprintf("column %s (%s)", c.name, roleNames[c.role]))
		}
	}
	if len(left) > 0 {
		left = []string{List(left, 20)}
	}
	if r.options.Skip > 0 {
		left = append(left, Count(r.options.Skip, "line")+" at the top (as asked)")
	}
	if r.options.Rows > 0 && r.rowsSeen() == r.options.Rows {
		left = append(left, fmt.Sprintf("anything after line %d (as asked)", r.lastLine))
	}
	if a.emptyRows > 0 {
		left = append(left, Count(a.emptyRows, "empty row"))
	}
	if len(left) > 0 {
		sentences = append(sentences, "Left out "+strings.Join(left, ", ")+".")
	}
	for _, t := range []struct {
		tally
		form string
	}{
		{a.comments, "Left out %s as a comment, the first on line %d."},
		{a.ragged, "Left out %s of the wrong length, the first on line %d."},
		{a.padded, "Padded %s with missing values, the first on line %d."},
		{a.multiline, "A quoted cell runs over a line end in %s, the first on line %d."},
	} {
		if t.count > 0 {
			sentences = append(sentences, fmt.Sprintf(t.form, Count(t.count, "row"), t.first))
		}
	}
	return sentences
}
