package main

import (
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
)

// A denseJob is one of the five jobs of peers/openblas.c, on the same inputs.
type denseJob struct {
	name    string
	prepare func(m int) func()
}

var (
	wishartDraw    = denseJob{"Wishart", drawJob(dist.NewWishart)}
	wishartDensity = denseJob{"WishartLogProb", func(m int) func() {
		x := denseScale(m)
		d := built(dist.NewWishart(denseNu(m), dist.Scale(x), nil))
		return func() { d.LogProb(x) }
	}}
	inverseWishartDraw = denseJob{"InverseWishart", drawJob(dist.NewInverseWishart)}

	denseJobs = []denseJob{
		wishartDraw,
		{"CholeskyWishart", drawJob(dist.NewCholeskyWishart)},
		inverseWishartDraw,
		{"CholeskyInverseWishart", drawJob(dist.NewCholeskyInverseWishart)},
		wishartDensity,
	}
)

func drawJob[T any, S dist.Sampler[T]](build func(float64, dist.ScaleParam, rand.Source) (S, error)) func(int) func() {
	return func(m int) func() {
		return repeatDraw[T](built(build(denseNu(m), dist.Scale(denseScale(m)), rand.NewPCG(1, 2))))
	}
}

func repeatDraw[T any](d dist.Sampler[T]) func() {
	var dst T
	return func() { dst = d.Rand(dst) }
}

func (j denseJob) seconds(m int) float64 { return seconds(j.prepare(m)) }

func (j denseJob) key(m int) string { return j.name + " " + strconv.Itoa(m) }

// in looks up the job's time, and turns it from nanoseconds into seconds.
func (j denseJob) in(times results, m int) float64 { return times[j.key(m)] * 1e-9 }

func denseNu(m int) float64 { return float64(m + 5) }

func denseScale(m int) *mat.SymDense {
	s := mat.NewSymDense(m, nil)
	for i := range m {
		for j := i; j < m; j++ {
			s.SetSym(i, j, 1/float64(1+j-i))
		}
	}
	return s
}

// built unwraps a constructor's result. The inputs are fixed, so an error is a bug.
func built[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
