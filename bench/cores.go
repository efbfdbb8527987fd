package main

import (
	"fmt"
	"math/rand/v2"
	"runtime"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
)

func init() {
	suites = append(suites, suite{"cores", "the gain from all cores over one", gainFromCores})
}

func gainFromCores() error {
	gain := func(f func()) string {
		on := func(threads int) float64 {
			runtime.GOMAXPROCS(threads)
			f() // refills the scratch pools, which a change of threads may empty
			return timeCalls(f, 1)
		}
		return formatRatio(medianTurn(func() (float64, float64) { return on(1), on(cores) }))
	}
	batch := func(m int) (*dist.Wishart, []*mat.SymDense) {
		d := built(dist.NewWishart(denseNu(m), dist.Scale(denseScale(m)), rand.NewPCG(1, 2)))
		return d, dist.RandBatch(make([]*mat.SymDense, 16+5_000_000/(m*m+50)), d, dist.Batch{})
	}
	printOrderHeader(denseOrders)
	printOrderRow("`RandBatch`", denseOrders, func(m int) string {
		d, draws := batch(m)
		return gain(func() { dist.RandBatch(draws, d, dist.Batch{}) })
	})
	printOrderRow("`LogProbBatch`", denseOrders, func(m int) string {
		d, draws := batch(m)
		densities := make([]float64, len(draws))
		return gain(func() { dist.LogProbBatch(densities, d, draws, 0) })
	})

	large := []int{1000, 2000}
	printOrderHeader(large)
	for _, job := range denseJobs {
		printOrderRow(fmt.Sprint("One ", job.name), large, func(m int) string { return gain(job.prepare(m)) })
	}
	return nil
}
