package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmat"

	"github.com/wishart/wishart/internal/isa"
)

func init() {
	suites = append(suites,
		suite{"openblas", "five jobs beside C with OpenBLAS", func() error { return besideOpenBLAS(nil) }},
		suite{"avx2", "the same with our AVX2 kernels and OpenBLAS's Haswell kernels", besideHaswell},
		suite{"libraries", "draws and densities beside R and SciPy", besideLibraries},
		suite{"gonum", "draws and densities beside gonum's distmat", besideGonum},
	)
}

var denseOrders = []int{3, 10, 30, 100, 300, 1000}

func orderNames(orders []int, prefix string) (names []string) {
	for _, m := range orders {
		names = append(names, prefix+strconv.Itoa(m))
	}
	return names
}

func printOrderHeader(orders []int) {
	printHeader(append([]string{""}, orderNames(orders, "m = ")...)...)
}

func printOrderRow(title string, orders []int, cell func(m int) string) {
	cells := []string{title}
	for _, m := range orders {
		cells = append(cells, cell(m))
	}
	printRow(cells...)
}

func besideOpenBLAS(env []string) error {
	peer, err := runC("openblas.c", env, orderNames(denseOrders, "")...)
	if err != nil {
		return err
	}
	var ratios []float64
	printOrderHeader(denseOrders)
	for _, job := range denseJobs {
		printOrderRow(job.name, denseOrders, func(m int) string {
			ours, theirs := job.seconds(m), job.in(peer, m)
			ratios = append(ratios, theirs/ours)
			return formatTime(ours) + ", " + formatRatio(theirs, ours)
		})
	}
	if len(peer) == 0 {
		return nil
	}
	fmt.Printf("\nGeometric mean %s, lowest %s.\n", formatRatio(stat.GeometricMean(ratios, nil), 1), formatRatio(slices.Min(ratios), 1))

	dgemm, err := runC("dgemm.c", env)
	if err != nil {
		return err
	}
	const m = 1000
	rate := 2.0 * m * m * m / 3 / wishartDraw.seconds(m)
	fmt.Printf("A Wishart draw at m = %d runs at %.1f GFLOP/s, %.0f%% of DGEMM's %.1f.\n", m, rate/1e9, 100*rate/dgemm["rate"], dgemm["rate"]/1e9)
	return nil
}

// useKernels switches instruction set, and returns the way back.
func useKernels(set isa.Set) (restore func()) {
	before := isa.Active
	isa.Active = set
	return func() { isa.Active = before }
}

func besideHaswell() error {
	if !slices.Contains(isa.Available, isa.AVX2) {
		fmt.Println("\nThis CPU or build has no AVX2.")
		return nil
	}
	defer useKernels(isa.AVX2)()
	return besideOpenBLAS([]string{"OPENBLAS_CORETYPE=Haswell"})
}

func besideLibraries() error {
	r, err := runR("wishart.R", "stats", "r-base-core", orderNames(denseOrders, "")...)
	if err != nil {
		return err
	}
	scipy, err := runSciPy("wishart.py", orderNames(denseOrders, "")...)
	if err != nil {
		return err
	}
	row := func(title string, job denseJob, peer results) {
		printOrderRow(title, denseOrders, func(m int) string { return formatRatio(job.in(peer, m), job.seconds(m)) })
	}
	printOrderHeader(denseOrders)
	row("R `rWishart`", wishartDraw, r)
	row("SciPy `wishart.rvs`", wishartDraw, scipy)
	row("SciPy `invwishart.rvs`", inverseWishartDraw, scipy)
	row("SciPy `wishart.logpdf`", wishartDensity, scipy)
	return nil
}

func besideGonum() error {
	theirs := results{}
	for _, m := range denseOrders {
		x, dst := denseScale(m), mat.NewSymDense(m, nil)
		d, ok := distmat.NewWishart(x, denseNu(m), rand.NewPCG(1, 2))
		if !ok {
			return fmt.Errorf("gonum refuses the scale of order %d", m)
		}
		theirs[fmt.Sprint(wishartDraw.name, " ", m)] = 1e9 * seconds(func() { d.RandSymTo(dst) })
		theirs[fmt.Sprint(wishartDensity.name, " ", m)] = 1e9 * seconds(func() { d.LogProbSym(x) })
	}
	printOrderHeader(denseOrders)
	// The portable kernels are all that the noasm tag leaves us. gonum keeps its assembly here.
	for _, set := range slices.Compact([]isa.Set{isa.Active, isa.Portable}) {
		restore := useKernels(set)
		for _, job := range []denseJob{wishartDraw, wishartDensity} {
			printOrderRow(fmt.Sprintf("%s, %v", job.name, set), denseOrders, func(m int) string {
				return formatRatio(job.in(theirs, m), job.seconds(m))
			})
		}
		restore()
	}
	return nil
}
