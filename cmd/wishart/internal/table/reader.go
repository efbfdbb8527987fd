package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
)

// Reader yields the numbers of a table a row at a time, in constant memory.
type Reader struct {
	options   Options
	lines     *lineReader
	parser    *cellParser
	separator separator
	decimal   decimalMark
	columns   []column
	chosen    []int // the positions of the used columns
	watched   []int // and of those left out on evidence that later rows may overturn
	cells     int   // in most rows, with any empty ones at the end

	record      record
	row         []float64
	lastRowLine int64 // where that row began
	lastLine    int64
	totals      totalWatch
	account     account
}

var excelSeparator = regexp.MustCompile(`^"?(?i:sep)=([,;\t|])"?[,;\t ]*$`)

// NewReader reads enough of src to find its layout.
func NewReader(src io.Reader, o Options) (*Reader, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	decoded, undone, err := decode(src, o.Encoding)
	if err != nil {
		return nil, err
	}
	r := &Reader{options: o, lines: newLineReader(decoded), parser: newCellParser(o.Missing)}
	lines, err := r.lines.sample(o.Skip)
	if err != nil {
		return nil, err
	}
	top := lines
	if len(lines) > 0 && o.Rows > 0 {
		top = lines[:sampleEnd(lines, &o, r.parser)]
	}
	if len(top) > 0 && (o.Separator == "" || o.Separator == "auto") {
		if match := excelSeparator.FindSubmatch(top[0].text); match != nil {
			o.Separator, lines, top = string(match[1]), lines[1:], top[1:]
		}
	}
	if len(top) == 0 && o.Skip > 0 {
		return nil, fmt.Errorf("nothing is left after --skip %d", o.Skip)
	} else if len(top) == 0 {
		return nil, errors.New("the input is empty")
	}
	l, err := findLayout(top, &o, r.parser)
	switch {
	case err != nil:
		return nil, err
	case len(l.rows) == 0:
		last := top[len(top)-1]
		return nil, fmt.Errorf("found no rows of numbers up to line %d, which is %s; if there are some, pass --separator or --skip", last.number, excerpt(string(last.text)))
	case l.doubt != nil:
		return nil, l.doubt
	}
	r.separator, r.cells, r.columns = l.separator, l.cells, l.nameColumns()
	if r.chosen, err = l.chooseColumns(r.columns, &o); err != nil {
		return nil, err
	}
	for j, c := range r.columns {
		if c.role == blank || c.role == fewWords {
			r.watched = append(r.watched, j)
		}
	}
	r.decimal = l.findMark(r.chosen, o.Decimal)
	r.row, r.totals = make([]float64, len(r.chosen)), newTotalWatch(l, r.columns, len(r.chosen))
	r.account = newAccount(l, undone)
	r.lines.replay, r.lastLine = lines[l.rows[0].index:], l.rows[0].line-1
	return r, nil
}

// sampleEnd returns how many lines hold the rows that --rows asks for, so that a footer has no say in the layout.
func sampleEnd(lines []line, o *Options, parser *cellParser) int {
	if l, err := findLayout(lines, o, parser); err == nil && int64(len(l.rows)) > o.Rows {
		return l.rows[o.Rows].index
	}
	return len(lines)
}

// Names returns the names of the columns that are read.
func (r *Reader) Names() []string {
	names := make([]string, len(r.chosen))
	for k, j := range r.chosen {
		names[k] = r.columns[j].name
	}
	return names
}

// Place gives the line and column of value k of the latest row, to start a message.
func (r *Reader) Place(k int) string {
	return place(r.record.line, r.chosen[k], &r.columns[r.chosen[k]])
}

// Next returns the next row, with NaN for each missing value, or io.EOF. The row is valid until the next call.
func (r *Reader) Next() ([]float64, error) {
	if r.options.Rows > 0 && r.rowsSeen() == r.options.Rows {
		return nil, io.EOF
	}
	for {
		if err := r.separator.read(&r.record, r.lines); errors.Is(err, io.EOF) && r.options.Rows == 0 {
			return nil, cmp.Or(r.checkLastRows(), err)
		} else if err != nil {
			return nil, err
		}
		if r.record.comment {
			r.account.comments.add(r.record.line)
			r.lastLine++
			continue
		}
		if r.record.filled() == 0 {
			continue
		}
		r.account.emptyRows += r.record.line - r.lastLine - 1
		r.lastLine = r.record.lastLine
		if !r.isRagged() {
			break
		}
		if r.options.Ragged == "error" || r.options.Ragged == "pad" && r.record.filled() > len(r.columns) {
			return nil, r.raggedError()
		}
		if r.options.Ragged == "pad" {
			r.account.padded.add(r.record.line)
			break
		}
		if r.account.ragged.add(r.record.line); r.rowsSeen() == r.options.Rows {
			return nil, io.EOF
		}
	}
	if err := r.convert(); err != nil {
		return nil, err
	}
	if r.account.rows++; r.record.lastLine > r.record.line {
		r.account.multiline.add(r.record.line)
	}
	r.lastRowLine = r.record.line
	r.watchForTotal()
	return r.row, nil
}

func (r *Reader) rowsSeen() int64 { return r.account.rows + r.account.ragged.count }

func (r *Reader) isRagged() bool {
	cells, filled := len(r.record.cells), r.record.filled()
	// Where rows end with a separator, one that lacks a cell seems only to lack its last value.
	return cells < len(r.columns) || filled > len(r.columns) || cells < r.cells && filled < len(r.columns)
}

func (r *Reader) raggedError() error {
	cells, want := r.record.filled(), len(r.columns)
	advice := "--ragged skip to leave such rows out"
	if cells < want {
		advice += " or --ragged pad to take the absent cells as missing"
		if len(r.record.cells) < want {
			cells = len(r.record.cells)
		}
		advice += r.ifMisplaced(r.record.filled() == 1)
	} else if r.separator == ',' {
		advice += ", or quote any cell that holds a comma"
	}
	return fmt.Errorf("line %d, column %d: the row has %s separated by %v, but the table has %s; pass %s",
		r.record.line, min(cells, want)+1, Count(cells, "cell"), r.separator, Count(want, "column"), advice)
}

// ifMisplaced gives more advice on a faulty row that may be the true header, or a footer.
func (r *Reader) ifMisplaced(likeFooter bool) string {
	switch {
	case r.rowsSeen() == 0 && r.account.headerLine > 0:
		return fmt.Sprintf(", or --skip %d if the table starts here", r.record.line-1)
	case r.rowsSeen() > 0 && likeFooter:
		return fmt.Sprintf(", or --rows %d if the table ends above", r.rowsSeen())
	}
	return ""
}

func (r *Reader) convert() error {
	for k, j := range r.chosen {
		text := r.record.at(j)
		v, ok := r.parser.parsePlain(text, r.decimal.mark)
		if !ok {
			var err error
			if v, err = r.parseUnusual(text, &r.columns[j]); err != nil {
				return fmt.Errorf("%s: %s %w", r.Place(k), excerpt(string(text)), err)
			}
		}
		if r.parser.isMissing(v, r.decimal.mark) {
			v = math.NaN()
		}
		if math.Abs(v) > MaxValue {
			return fmt.Errorf("%s: %s is beyond the limit of ±%g; rescale the column, or pass --missing %s", r.Place(k), excerpt(string(text)), MaxValue, argument(string(text)))
		}
		r.row[k] = v
	}
	for _, j := range r.watched {
		text, c := r.record.at(j), &r.columns[j]
		if k, _, _ := r.parser.classify(text); k.isNumber() {
			return fmt.Errorf("%s: %s is a number, in a column that began with none; pass --drop %s, or name it in --columns, with --missing for any word that marks a missing value",
				place(r.record.line, j, c), excerpt(string(text)), Argument(c.name))
		}
	}
	return nil
}

// parseUnusual returns errors that continue a sentence about the cell.
func (r *Reader) parseUnusual(text []byte, c *column) (float64, error) {
	k, byPoint, byComma := r.parser.classify(text)
	switch k {
	case empty, missing:
		return math.NaN(), nil
	case infinite:
		return 0, fmt.Errorf("is not finite; pass --missing %s to take it as missing", argument(string(text)))
	case word:
		return 0, fmt.Errorf("is not a number; pass --missing %s if it marks a missing value, or --drop %s to leave the column out%s",
			argument(string(text)), Argument(c.name), r.ifMisplaced(c == &r.columns[0]))
	}
	return r.decimal.choose(k, byPoint, byComma, r.record.line)
}
