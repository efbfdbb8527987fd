// Package report writes results as text for people, and as JSON and CSV for programs.
package report

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// A grid is rows of cells, with the first column set to the left and the others to the right.
type grid [][]string

func (g grid) writeTo(text *strings.Builder) {
	var widths []int
	for _, row := range g {
		for j, cell := range row {
			if j == len(widths) {
				widths = append(widths, 0)
			}
			widths[j] = max(widths[j], screenWidth(cell))
		}
	}
	text.WriteByte('\n')
	for _, row := range g {
		var line strings.Builder
		for j, cell := range row {
			if padding := strings.Repeat(" ", widths[j]-screenWidth(cell)); j == 0 {
				line.WriteString(cell + padding)
			} else {
				line.WriteString("  " + padding + cell)
			}
		}
		text.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}
}

func screenWidth(text string) (columns int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Cf):
		case kind == width.EastAsianWide, kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

// fixed gives a number to so many decimals, or a dash if it does not exist.
func fixed(x float64, decimals int) string {
	if math.IsNaN(x) {
		return "-"
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

// resolved gives a number down to the third significant digit of scale.
func resolved(x, scale float64) string {
	if !(scale > 0) || math.IsInf(scale, 0) {
		scale = math.Abs(x) / 10
	}
	if math.IsNaN(x) || math.IsInf(x, 0) || scale == 0 {
		return fixed(x, 0)
	}
	last := math.Floor(math.Log10(scale)) - 2
	if size := max(math.Abs(x), scale); size < 1e-4 || size >= 1e12 || last < -12 {
		return strconv.FormatFloat(x, 'e', int(min(16, max(1, math.Floor(math.Log10(math.Abs(x)))-last))), 64)
	}
	return fixed(x, int(max(0, -last)))
}

// significant gives a number to four digits.
func significant(x float64) string { return resolved(x, 0) }

func writeWarnings(text *strings.Builder, warnings []string) {
	if len(warnings) > 0 {
		text.WriteByte('\n')
	}
	for _, warning := range warnings {
		text.WriteString("Warning: " + warning + "\n")
	}
}
