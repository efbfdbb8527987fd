package table

import (
	"errors"
	"fmt"
)

// A decimalMark is the file's decimal mark. It is 0 while every number is whole.
type decimalMark struct {
	mark  byte
	given bool  // by the flag, so that the other mark may set off thousands in 1,234
	line  int64 // that showed it
}

func markName(mark byte) string {
	if mark == ',' {
		return "comma"
	}
	return "point"
}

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
		return decimalMark{mark: '.', given: true}
	case "comma":
		return decimalMark{mark: ',', given: true}
	}
	var doubtful *sampled
	var doubtfulAt int
	mixed := false
	proofs := map[byte]int{}
	firstProof := map[byte]int64{}
	for _, j := range chosen {
		small, either := false, false
		for i := range l.rows {
			switch r := &l.rows[i]; r.kindAt(j) {
			case whole:
				small = true
			case withPoint, withComma:
				mark := markIn(r.kindAt(j))
				if proofs[mark]++; proofs[mark] == 1 {
					firstProof[mark] = r.line
				}
			case eitherPoint, eitherComma:
				if either = true; doubtful == nil {
					doubtful, doubtfulAt = r, j
				}
			}
		}
		mixed = mixed || small && either
	}
	switch {
	case proofs[','] > proofs['.']:
		return decimalMark{mark: ',', line: firstProof[',']}
	case proofs['.'] > 0:
		return decimalMark{mark: '.', line: firstProof['.']}
	case doubtful == nil || l.separator != ';' || mixed:
		return decimalMark{}
	}
	// Three decimals throughout, and not 850 beside 1.234.
	mark := markIn(doubtful.kindAt(doubtfulAt))
	l.notes = append(l.notes, fmt.Sprintf("Took the %s in %s for a decimal mark; if it sets off thousands, pass --decimal %s.",
		markName(mark), doubtful.at(doubtfulAt), markName('.'+','-mark)))
	return decimalMark{mark: mark, line: doubtful.line}
}

// choose returns the value of a number, and settles the mark if it is the first to have one.
func (d *decimalMark) choose(k kind, byPoint, byComma float64, sep separator, line int64) (float64, error) {
	if k == whole {
		return byPoint, nil
	}
	mark, doubtful := markIn(k), k == eitherPoint || k == eitherComma
	if d.mark == 0 && (!doubtful || mark == '.' && sep != ';') {
		d.mark, d.line = mark, line
	}
	switch {
	case doubtful && mark != d.mark && !d.given:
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
