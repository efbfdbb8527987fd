package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/mcmc"
)

func init() {
	suites = append(suites,
		suite{"gibbs", "effective draws a second against JAGS", benchGibbs},
		suite{"gibbs-scaling", "how sweeps and diagnostics grow", benchGibbsScaling})
}

// benchGibbs gives both sides the same model, data, chains and one thread. The
// time is of warm-up and sampling, the best of three, and the ESS is the least
// bulk ESS of any value.
func benchGibbs() error {
	const length = 5000
	root, err := moduleRoot()
	if err != nil {
		return err
	}
	jags, err := runR("jags.R", "rjags", "r-cran-rjags r-cran-posterior", nil, root, strconv.Itoa(length))
	if err != nil {
		return err
	}
	printHeader("model", "ours", "JAGS", "JAGS with glm", "ratio to the better")
	for _, c := range []struct {
		name  string
		build func(root string) (mcmc.Model, error)
	}{{"normal", airQualityModel}, {"hierarchical", grunfeldModel}} {
		model, err := c.build(root)
		if err != nil {
			return err
		}
		var draws *mcmc.Draws
		elapsed, ours := math.Inf(1), math.Inf(1)
		for range 3 {
			began := time.Now()
			if draws, err = mcmc.Run(context.Background(), model, mcmc.Options{Draws: length, Workers: 1}); err != nil {
				return err
			}
			elapsed = min(elapsed, time.Since(began).Seconds())
		}
		for _, q := range draws.Summary().Quantities {
			ours = min(ours, q.BulkESS/elapsed)
		}
		plain, glm := jags[c.name+" default"], jags[c.name+" glm"]
		if plain == 0 {
			printRow(c.name, threeDigits(ours), "–", "–", "–")
			continue
		}
		printRow(c.name, threeDigits(ours), threeDigits(plain), threeDigits(glm), formatRatio(ours, max(plain, glm)))
	}
	return nil
}

func benchGibbsScaling() error {
	rng := rand.New(rand.NewPCG(1, 1))
	printHeader("one sweep", "size", "time", "at 10× the size", "growth", "allocations")
	for _, c := range []struct {
		name  string
		size  int
		build func(size int) (mcmc.Model, error)
	}{
		{"10 complete columns, by rows", 10000, func(n int) (mcmc.Model, error) { return holedModel(rng, n, 0) }},
		{"10 columns with holes in 3, by rows", 10000, func(n int) (mcmc.Model, error) { return holedModel(rng, n, 3) }},
		{"hierarchical, by groups of 10 rows", 1000, func(n int) (mcmc.Model, error) { return groupedModel(rng, n, 10) }},
		{"hierarchical, by rows in each of 100 groups", 100, func(n int) (mcmc.Model, error) { return groupedModel(rng, 100, n) }},
	} {
		var times [2]float64
		var allocations float64
		for i, size := range []int{c.size, 10 * c.size} {
			model, err := c.build(size)
			if err != nil {
				return err
			}
			sweep, err := model.Start(rng)
			if err != nil {
				return err
			}
			draw := make([]float64, len(model.Names()))
			once := func() { err = cmp.Or(err, sweep(draw)) }
			times[i], allocations = seconds(once), max(allocations, testing.AllocsPerRun(10, once))
			if err != nil {
				return err
			}
		}
		printRow(c.name, strconv.Itoa(c.size), formatTime(times[0]), formatTime(times[1]), formatRatio(times[1], times[0]), fmt.Sprint(allocations))
	}

	// A random walk is the worst case: its autocorrelations are needed at every lag.
	var times []float64
	for _, length := range []int{10000, 100000} {
		chains := make([][]float64, 4)
		for c := range chains {
			for x := 0.0; len(chains[c]) < length; x += rng.NormFloat64() {
				chains[c] = append(chains[c], x)
			}
		}
		times = append(times, seconds(func() { mcmc.BulkESS(chains) }))
	}
	fmt.Printf("\nBulk ESS of 4 random walks: %s at 10000 draws each, and %s at 100000.\n", formatTime(times[0]), formatTime(times[1]))
	return nil
}

// holedModel has 10 columns, the first few of which lack a fifth of their values.
func holedModel(rng *rand.Rand, rows, holed int) (mcmc.Model, error) {
	table := mat.NewDense(rows, 10, nil)
	table.Apply(func(_, j int, _ float64) float64 {
		if j < holed && rng.IntN(5) == 0 {
			return math.NaN()
		}
		return rng.NormFloat64()
	}, table)
	return mcmc.NewNormalModel(table, nil, mcmc.NormalPrior{})
}

func groupedModel(rng *rand.Rand, groups, size int) (mcmc.Model, error) {
	var data mcmc.GroupedData
	var varying []float64
	for g := range groups {
		intercept, slope := rng.NormFloat64(), rng.NormFloat64()
		for range size {
			x := rng.NormFloat64()
			data.Group, data.Y, varying = append(data.Group, g), append(data.Y, intercept+slope*x+rng.NormFloat64()), append(varying, 1, x)
		}
	}
	data.Varying = mat.NewDense(groups*size, 2, varying)
	return mcmc.NewHierarchicalModel(data, mcmc.HierarchicalPrior{})
}
