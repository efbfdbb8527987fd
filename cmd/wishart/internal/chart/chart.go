// Package chart draws the command's plots, as PNG or SVG.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is a kind of image file.
type Format int

// The formats.
const (
	PNG Format = iota
	SVG
)

// FormatOf returns the format that a path's extension names.
func FormatOf(path string) (Format, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		return PNG, nil
	case ".svg":
		return SVG, nil
	}
	return 0, fmt.Errorf("--plot %s: the name must end in .png or .svg", path)
}

// Okabe and Ito's colours, which readers with colour blindness can tell apart.
var (
	blue      = color.NRGBA{0, 114, 178, 255}
	vermilion = color.NRGBA{213, 94, 0, 255}
	palette   = []color.NRGBA{blue, {230, 159, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {86, 180, 233, 255}, vermilion}
	ink       = color.Gray{40}
	faint     = color.Gray{225}
)

const margin = 8

func (f Format) render(width, height vg.Length, paint func(draw.Canvas)) ([]byte, error) {
	fill := func(c vg.CanvasSizer) {
		whole := draw.New(c)
		whole.SetColor(color.White)
		whole.Fill(whole.Path())
		paint(draw.Crop(whole, margin, -margin, margin, -margin))
	}
	var file bytes.Buffer
	if f == SVG {
		c := vgsvg.New(width, height)
		fill(c)
		_, err := c.WriteTo(&file)
		// Arial has the same widths, for systems that lack the font.
		const face = `style="font-family:Liberation Sans`
		return bytes.ReplaceAll(file.Bytes(), []byte(face), []byte(face+",Arial,sans-serif")), err
	}
	c := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(120))
	fill(c)
	err := (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&file, c.Image())
	return file.Bytes(), err
}

func newPlot(title string) *plot.Plot {
	sans := func(size font.Length) font.Font {
		return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	}
	p := plot.New()
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = title, sans(10), 3
	p.Legend.TextStyle.Font = sans(9)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(9), sans(8)
		axis.Color, axis.Tick.Color, axis.Tick.Length = ink, ink, 3
		axis.Tick.Marker = roundTicks{count: 4}
	}
	return p
}

// roundTicks marks about count multiples of 1, 2 or 5 times a power of ten, with the digits that tell them apart.
type roundTicks struct {
	count    float64
	smallest float64 // step
}

func (t roundTicks) Ticks(low, high float64) []plot.Tick {
	size := max(math.Abs(low), math.Abs(high))
	rough := max((high-low)/t.count, t.smallest, 1e-15*size)
	exponent := math.Floor(math.Log10(rough))
	step := math.Pow(10, exponent)
	switch ratio := rough / step; {
	case ratio > 7:
		step, exponent = 10*step, exponent+1
	case ratio > 3:
		step *= 5
	case ratio > 1.4:
		step *= 2
	}
	var ticks []plot.Tick
	for k := math.Ceil(low / step); k*step <= high; k++ {
		value := k * step
		if k == 0 {
			value = 0 // and not -0
		}
		label := strconv.FormatFloat(value, 'f', int(max(0, -exponent)), 64)
		if size < 1e-4 || exponent > 5 {
			label = strconv.FormatFloat(value, 'g', 1+int(max(0, math.Floor(math.Log10(size))-exponent)), 64)
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: label})
	}
	return ticks
}

// A painter draws in a plot's data area, given the maps from values to positions.
type painter func(c draw.Canvas, at func(x, y float64) vg.Point)

func (f painter) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	f(c, func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} })
}

func stroke(c color.Color, width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: width}
}

func dot(c color.Color, radius vg.Length) draw.GlyphStyle {
	return draw.GlyphStyle{Color: c, Radius: radius, Shape: draw.CircleGlyph{}}
}
