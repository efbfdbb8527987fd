package report

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/wishart/wishart/cmd/wishart/internal/spectrum"
	"github.com/wishart/wishart/cmd/wishart/internal/table"
)

// SpikesText writes the summary of a fit.
func SpikesText(w io.Writer, r *spectrum.Result) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%s and %s; %s fitted to %s.\n", table.Count(r.Spikes.Variables, "variable"), table.Count(r.Spikes.Observations, "observation"),
		table.Count(len(r.Spikes.SD), "spike"), table.Count(len(r.Target), "singular value"))
	fmt.Fprintf(&text, "After %s on %s with seed %d: %s.\n", table.Count(r.Iterations, "step"), table.Count(r.Draws, "draw"), r.Seed, r.Stop)

	model := grid{{"Model", "SD", "variance"}}
	add := func(label string, sd float64) {
		model = append(model, []string{"  " + label, significant(sd), significant(sd * sd)})
	}
	for i, sd := range r.Spikes.SD {
		add("spike "+strconv.Itoa(i+1), sd)
	}
	if hasBulk(r) {
		add(map[bool]string{false: "bulk", true: "bulk (fixed)"}[r.BulkFixed], r.Spikes.BulkSD)
		add("detection limit", r.DetectionLimit)
	}
	model.writeTo(&text)

	values := grid{{"Singular value", "observed", "fitted", "band from", "to", ""}}
	const atEnd = 3
	atStart := max(10, len(r.Spikes.SD)+atEnd)
	for i, observed := range r.Target {
		if len(r.Target) > atStart+atEnd+1 && atStart <= i && i < len(r.Target)-atEnd {
			if i == atStart {
				values = append(values, []string{"  ..."})
			}
			continue
		}
		fitted, reach := r.Fitted[i], spectrum.Band*r.Spread[i]
		scale := min(fitted/10, 10*reach)
		row := []string{"  " + strconv.Itoa(i+1), resolved(observed, scale), resolved(fitted, scale), resolved(max(0, fitted-reach), scale), resolved(fitted+reach, scale)}
		if r.Outside(i) {
			row = append(row, "outside")
		}
		values = append(values, row)
	}
	values.writeTo(&text)
	fmt.Fprintf(&text, "\nSquared error %s; squared Monte Carlo error %s.\n", significant(r.SquaredError), significant(r.MonteCarloError))
	writeWarnings(&text, r.Warnings)
	_, err := io.WriteString(w, text.String())
	return err
}

func hasBulk(r *spectrum.Result) bool { return len(r.Spikes.SD) < r.Spikes.Variables }
