package report

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/wishart/wishart/cmd/wishart/internal/posterior"
	"github.com/wishart/wishart/cmd/wishart/internal/table"
	"github.com/wishart/wishart/mcmc"
)

// What a person can take in. JSON has everything.
const (
	mostCorrelations  = 66
	mostMatrixColumns = 24
	columnsAtOnce     = 6
	longestLabel      = 28
)

// PosteriorText writes the summary of a run.
func PosteriorText(w io.Writer, r *posterior.Result) error {
	var text strings.Builder
	labels := make([]string, len(r.Columns))
	var holes []string
	for j, name := range r.Columns {
		if labels[j] = table.Shorten(name, longestLabel); r.Missing[j] > 0 {
			holes = append(holes, fmt.Sprintf("%s %d", labels[j], r.Missing[j]))
		}
	}
	fmt.Fprintf(&text, "%s of %s, ", table.Count(r.Rows(), "row"), table.Count(len(labels), "column"))
	if len(holes) == 0 {
		text.WriteString("with no missing cells.\n")
	} else {
		fmt.Fprintf(&text, "with %s (%s) taken to be missing at random.\n", table.Count(r.MissingCells(), "missing cell"), table.List(holes, 8))
	}
	fmt.Fprintf(&text, "Prior %s; %s of %s after a warm-up of %d; seed %d.\n",
		r.Prior, table.Count(r.Draws.Chains(), "chain"), table.Count(r.Draws.Len(), "draw"), max(0, r.Options.Warmup), r.Options.Seed)
	if r.Interrupted {
		fmt.Fprintf(&text, "Interrupted: each chain was to have %d draws.\n", r.Options.Draws)
	}

	g := grid{quantityHeading("Mean")}
	for j, q := range r.Means {
		g = append(g, quantityRow(labels[j], q, q.Upper-q.Lower))
	}
	g = append(g, nil, quantityHeading("Standard deviation"))
	for j, q := range r.SDs {
		g = append(g, quantityRow(labels[j], q, q.Upper-q.Lower))
	}
	shown := r.Strongest(mostCorrelations)
	if len(shown) > 0 {
		g = append(g, nil, quantityHeading("Correlation"))
	}
	for _, k := range shown {
		q, p := r.Correlations[k], r.Pairs[k]
		g = append(g, quantityRow(labels[p[0]]+", "+labels[p[1]], q, min(0.5, 10*(q.Upper-q.Lower))))
	}
	g.writeTo(&text)
	if len(shown) < len(r.Pairs) {
		fmt.Fprintf(&text, "These are the %d strongest of %d correlations; --json has them all.\n", len(shown), len(r.Pairs))
	}
	writeCovariance(&text, r, labels)
	writeWarnings(&text, r.Warnings)
	_, err := io.WriteString(w, text.String())
	return err
}

func quantityHeading(title string) []string {
	return []string{title, "estimate", "2.5%", "97.5%", "R-hat", "bulk ESS", "tail ESS"}
}

func quantityRow(label string, q mcmc.Quantity, scale float64) []string {
	return []string{"  " + label, resolved(q.Mean, scale), resolved(q.Lower, scale), resolved(q.Upper, scale),
		fixed(q.RHat, 3), fixed(q.BulkESS, 0), fixed(q.TailESS, 0)}
}

func writeCovariance(text *strings.Builder, r *posterior.Result, labels []string) {
	if math.IsNaN(r.Covariance.At(0, 0)) {
		return // a warning says why
	}
	if len(labels) > mostMatrixColumns {
		text.WriteString("\nThe covariance matrix is too large to show; --json has it.\n")
		return
	}
	for start := 0; start < len(labels); start += columnsAtOnce {
		end := min(start+columnsAtOnce, len(labels))
		g := grid{append([]string{"Covariance"}, labels[start:end]...)}
		for i, label := range labels {
			row := []string{"  " + label}
			for j := start; j < end; j++ {
				row = append(row, significant(r.Covariance.At(i, j)))
			}
			g = append(g, row)
		}
		g.writeTo(text)
	}
}
