package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
)

// A decimalMark is the file's decimal mark. It is 0 while every number is whole.
type decimalMark struct {
	mark      byte
	given     bool  // by the flag
	thousands bool  // the flag or a number such as 1,234.5 shows that the other mark sets off thousands
	line      int64 // that showed it
	wary      bool  // with no mark yet, 1.234 is not taken to have a decimal point
}

func markName(mark byte) string {
	if mark == ',' {
		return "comma"
	}
	return "point"
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

// markIn returns the decimal mark that a kind of number proves or suggests.
func markIn(k kind) byte {
	if k == withComma || k == eitherComma {
		return ','
	}
	return '.'
}

// findMark settles the decimal mark from the sampled rows, if they show it.
func (l *layout) findMark(chosen []int, choice string) decimalMark {
	switch choice {
	case "point":
		return decimalMark{mark: '.', given: true, thousands: true}
	case "comma":
		return decimalMark{mark: ',', given: true, thousands: true}
	}
	var doubtful *sampled
	var doubtfulAt int
	mixed, hundreds := false, false
	proofs, proved := map[byte]int{}, map[byte]decimalMark{}
	for _, j := range chosen {
		small, threeDigits, either := false, false, false
		for i := range l.rows {
			switch r := &l.rows[i]; r.kindAt(j) {
			case whole:
				small, threeDigits = true, threeDigits || len(r.at(j)) == 3
			case withPoint, withComma:
				mark := markIn(r.kindAt(j))
				proofs[mark]++
				proved[mark] = decimalMark{mark: mark, line: cmp.Or(proved[mark].line, r.line),
					thousands: proved[mark].thousands || bytes.IndexByte(r.at(j), otherMark(mark)) >= 0}
			case eitherPoint, eitherComma:
				if either = true; doubtful == nil {
					doubtful, doubtfulAt = r, j
				}
			}
		}
		mixed, hundreds = mixed || small && either, hundreds || threeDigits && either
	}
	switch {
	case proofs[','] > proofs['.']:
		return proved[',']
	case proofs['.'] > 0:
		return proved['.']
	case doubtful == nil || l.separator != ';' || mixed:
		return decimalMark{wary: l.separator == ';' || l.separator != ',' && hundreds}
	}
	// Three decimals throughout, and not 850 beside 1.234.
	mark := markIn(doubtful.kindAt(doubtfulAt))
	l.notes = append(l.notes, fmt.Sprintf("Took the %s in %s for a decimal mark; if it sets off thousands, pass --decimal %s.",
		markName(mark), doubtful.at(doubtfulAt), markName(otherMark(mark))))
	return decimalMark{mark: mark, line: doubtful.line}
}

// choose returns the value of a number, and settles the mark if it is the first to have one.
func (d *decimalMark) choose(k kind, byPoint, byComma float64, line int64) (float64, error) {
	if k == whole {
		return byPoint, nil
	}
	mark, doubtful := markIn(k), k == eitherPoint || k == eitherComma
	if d.mark == 0 && (!doubtful || mark == '.' && !d.wary) {
		d.mark, d.line = mark, line
	}
	switch {
	case doubtful && mark != d.mark && !d.thousands:
		return 0, fmt.Errorf("is %v with --decimal point and %v with --decimal comma; pass one of them", byPoint, byComma)
	case !doubtful && mark != d.mark && d.given:
		return 0, errors.New("is not a number with --decimal " + markName(d.mark))
	case !doubtful && mark != d.mark:
		return 0, fmt.Errorf("has a decimal %s, but line %d has a decimal %s; make them agree, since --decimal holds for the whole file", markName(mark), d.line, markName(d.mark))
	case d.mark == ',':
		return byComma, nil
	}
	return byPoint, nil
}
