package main

import (
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
)

func init() {
	suites = append(suites, suite{"routes", "a new scale and one draw: our time, and the other route's over ours", compareRoutes})
}

// rescalable is a distribution of matrices whose scale can be set and converted.
type rescalable interface {
	dist.Sampler[*mat.SymDense]
	Set(nu float64, s dist.ScaleParam) error
	ScaleCholesky(dst *mat.TriDense) (*mat.TriDense, error)
	InverseScaleCholesky(dst *mat.TriDense) (*mat.TriDense, error)
}

func compareRoutes() error {
	orders := []int{3, 10, 100, 1000}
	printOrderHeader(orders)
	for _, family := range []string{"InverseWishart", "Wishart"} {
		for form, name := range []string{"Scale", "ScaleCholesky", "InverseScale", "InverseScaleCholesky"} {
			printOrderRow(fmt.Sprintf("%s, `%s`", family, name), orders, func(m int) string {
				nu, scale := denseNu(m), dist.Scale(denseScale(m))
				var d rescalable = built(dist.NewWishart(nu, scale, rand.NewPCG(1, 2)))
				if family == "InverseWishart" {
					d = built(dist.NewInverseWishart(nu, scale, rand.NewPCG(1, 2)))
				}
				ours, other := timeRoutes(d, dist.ScaleForm(form))
				return formatTime(ours) + ", " + formatRatio(other, ours)
			})
		}
	}
	return nil
}

// timeRoutes forces the other route by converting the scale to the opposite form.
func timeRoutes(d rescalable, form dist.ScaleForm) (ours, other float64) {
	m := d.Dimension()
	matrix, factor := denseScale(m), built(d.ScaleCholesky(nil))
	given := map[dist.ScaleForm]dist.ScaleParam{
		dist.FormScale: dist.Scale(matrix), dist.FormScaleCholesky: dist.ScaleCholesky(factor),
		dist.FormInverseScale: dist.InverseScale(matrix), dist.FormInverseScaleCholesky: dist.InverseScaleCholesky(factor),
	}[form]
	convert, opposite := d.InverseScaleCholesky, dist.InverseScaleCholesky
	if form == dist.FormInverseScale || form == dist.FormInverseScaleCholesky {
		convert, opposite = d.ScaleCholesky, dist.ScaleCholesky
	}
	set := func(s dist.ScaleParam) { built(d, d.Set(denseNu(m), s)) }
	draw, converted := mat.NewSymDense(m, nil), mat.NewTriDense(m, mat.Upper, nil)
	chosen := func() {
		set(given)
		d.Rand(draw)
	}
	ours, other = alternate(chosen, func() {
		set(given)
		set(opposite(built(convert(converted))))
		d.Rand(draw)
	})
	// Only the conversion is part of the route, not the second Set that it takes from outside.
	again, extra := alternate(chosen, func() { set(opposite(converted)) })
	return ours, other - extra*ours/again
}
