package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/wishart/wishart/cmd/wishart/internal/posterior"
	"github.com/wishart/wishart/cmd/wishart/internal/table"
	"github.com/wishart/wishart/mcmc"
)

const (
	mostTraced       = 6 // columns
	mostChains       = 12
	mostPoints       = 500 // of a chain
	mostCorrelations = 28
	longestLabel     = 20
)

// Posterior draws the traces of means and standard deviations beside the correlations with their intervals.
func Posterior(f Format, r *posterior.Result) ([]byte, error) {
	traced := worstMixed(r)
	panels := make([][]*plot.Plot, len(traced))
	for i, j := range traced {
		name := table.Shorten(r.Columns[j], longestLabel)
		panels[i] = []*plot.Plot{trace("Mean of "+name, r.Means[j], r.Draws), trace("SD of "+name, r.SDs[j], r.Draws)}
	}
	caption := "draw, with a colour for each chain"
	if len(traced) < len(r.Columns) {
		caption += fmt.Sprintf("; the %d of %d columns with the highest R-hat", len(traced), len(r.Columns))
	}

	const tracesWidth, correlationsWidth, captionHeight = 440, 280, 14
	width, height := vg.Length(tracesWidth+2*margin), vg.Length(40+85*max(2, len(traced)))
	if len(r.Pairs) > 0 {
		width += correlationsWidth
	}
	return f.render(width, height, func(c draw.Canvas) {
		left := c
		left.Max.X = c.Min.X + tracesWidth
		style := panels[0][0].X.Label.TextStyle
		c.FillText(style, vg.Point{X: left.Center().X, Y: c.Min.Y}, caption)
		left.Min.Y += captionHeight
		tiles := plot.Align(panels, draw.Tiles{Rows: len(panels), Cols: 2, PadX: 10, PadY: 8}, left)
		for i, row := range panels {
			for j, p := range row {
				p.Draw(tiles[i][j])
			}
		}
		if len(r.Pairs) > 0 {
			correlations(r).Draw(draw.Crop(c, tracesWidth+20, 0, 0, 0))
		}
	})
}

// worstMixed returns the columns to trace, in their usual order.
func worstMixed(r *posterior.Result) []int {
	columns := make([]int, len(r.Columns))
	for j := range columns {
		columns[j] = j
	}
	rHat := func(j int) float64 { return max(r.Means[j].RHat, r.SDs[j].RHat) }
	slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(rHat(b), rHat(a)) })
	return slices.Sorted(slices.Values(columns[:min(mostTraced, len(columns))]))
}

func trace(title string, q mcmc.Quantity, draws *mcmc.Draws) *plot.Plot {
	if !math.IsNaN(q.RHat) {
		title += fmt.Sprintf(", R-hat %.3f", q.RHat)
	}
	p := newPlot(title)
	p.Title.TextStyle.Font.Size = 9
	p.X.Min, p.X.Max = 0, float64(draws.Len())
	p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{count: 3, smallest: 1}, roundTicks{count: 3.5}
	chains := draws.Trace(q.Name)
	chains = chains[:min(mostChains, len(chains))]
	stride := (draws.Len() + mostPoints - 1) / mostPoints
	for _, chain := range chains {
		for i := 0; i < len(chain); i += stride {
			p.Y.Min, p.Y.Max = min(p.Y.Min, chain[i]), max(p.Y.Max, chain[i])
		}
	}
	p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for k, chain := range chains {
			var points []vg.Point
			for i := 0; i < len(chain); i += stride {
				points = append(points, at(float64(i+1), chain[i]))
			}
			colour := palette[k%len(palette)]
			colour.A = 150
			c.StrokeLines(stroke(colour, 0.5), points)
		}
	}))
	return p
}

func correlations(r *posterior.Result) *plot.Plot {
	shown := r.Strongest(mostCorrelations)
	p := newPlot("Correlations")
	if len(shown) < len(r.Pairs) {
		p.Title.Text = fmt.Sprintf("The %d strongest of %d correlations", len(shown), len(r.Pairs))
	}
	p.X.Label.Text = "mean and 95% interval"
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -1, 1, 0.5-float64(len(shown)), 0.5
	var labels plot.ConstantTicks
	for i, k := range shown {
		first, second := r.Columns[r.Pairs[k][0]], r.Columns[r.Pairs[k][1]]
		labels = append(labels, plot.Tick{Value: float64(-i), Label: table.Shorten(first, longestLabel-5) + ", " + table.Shorten(second, longestLabel-5) + " "})
	}
	p.Y.Tick.Marker, p.Y.Tick.Length, p.Y.Width = labels, 0, 0
	p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		c.StrokeLines(stroke(ink, 0.4), []vg.Point{at(0, p.Y.Min), at(0, p.Y.Max)})
		for i, k := range shown {
			q, y := r.Correlations[k], float64(-i)
			c.StrokeLines(stroke(faint, 0.5), []vg.Point{at(-1, y), at(1, y)})
			c.StrokeLines(stroke(blue, 1.8), []vg.Point{at(q.Lower, y), at(q.Upper, y)})
			c.DrawGlyphNoClip(dot(blue, 2.8), at(q.Mean, y))
		}
	}))
	return p
}
