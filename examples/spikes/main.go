// Spikes repeats the experiments of Brooks's "Sampling Spiked Wishart
// Eigenvalues": it compares the band model with brute force (Figure 1), and
// recovers spikes from the spectrum that they give (Figure 3).
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishart/wishart/dist"
	"github.com/wishart/wishart/grad"
)

func main() {
	s := dist.Spikes{Variables: 1000, Observations: 10, SD: []float64{100, 30, 10}}
	if err := compare(s, 10_000); err != nil {
		log.Fatal(err)
	}
	for _, s.Observations = range []int{10, 1000} {
		if err := refit(s); err != nil {
			log.Fatal(err)
		}
	}
}

// compare tests the laws of the largest and smallest eigenvalues.
func compare(s dist.Spikes, draws int) error {
	d, err := dist.NewSpikedWishart(s, 0, nil)
	if err != nil {
		return err
	}
	band := dist.RandBatch(make([][]float64, draws), d, dist.Batch{Seed: 1})
	brute, err := bruteForce(s, draws, rand.New(rand.NewPCG(2, 0)))
	if err != nil {
		return err
	}
	fmt.Printf("%d variables, %d observations, SD %v: %d draws each way\n", s.Variables, s.Observations, s.SD, draws)
	for _, l := range []int{0, d.Dimension() - 1} {
		a, b := sortedColumn(band, l), sortedColumn(brute, l)
		distance := stat.KolmogorovSmirnov(a, nil, b, nil)
		fmt.Printf("  eigenvalue %2d: median %.4g from the band, %.4g by brute force; Kolmogorov–Smirnov p = %.2f\n",
			l+1, a[draws/2], b[draws/2], kolmogorovTail(distance*math.Sqrt(float64(draws)/2)))
	}
	return nil
}

// bruteForce draws the whole of Gᵀ and takes the eigenvalues of GᵀG.
func bruteForce(s dist.Spikes, draws int, rng *rand.Rand) ([][]float64, error) {
	transposed := mat.NewDense(s.Observations, s.Variables, nil)
	var gram mat.SymDense
	var eigen mat.EigenSym
	spectra := make([][]float64, draws)
	for i := range spectra {
		for j := range s.Observations {
			observation := transposed.RawRowView(j)
			for v := range observation {
				observation[v] = rng.NormFloat64()
			}
			for v, sd := range s.SD {
				observation[v] *= sd
			}
		}
		gram.SymOuterK(1, transposed)
		if !eigen.Factorize(&gram, false) {
			return nil, fmt.Errorf("no eigenvalues for draw %d", i)
		}
		spectra[i] = eigen.Values(nil)
		slices.Reverse(spectra[i])
	}
	return spectra, nil
}

func sortedColumn(rows [][]float64, l int) []float64 {
	column := make([]float64, len(rows))
	for i, row := range rows {
		column[i] = row[l]
	}
	slices.Sort(column)
	return column
}

func kolmogorovTail(x float64) float64 {
	var p float64
	for k := 100.0; k >= 1; k-- {
		p = 2*math.Exp(-2*k*k*x*x) - p
	}
	return p
}

// refit fits a model to the mean of the top six singular values of s, drawn on other noise.
func refit(s dist.Spikes) error {
	ctx := context.Background()
	target, err := grad.MeanSpectrum(ctx, s, grad.SpectrumOptions{Top: 6, Seed: 3})
	if err != nil {
		return err
	}
	fit, err := grad.FitSpikes(ctx, grad.SpikeProblem{
		Singular: target.Mean, Variables: s.Variables, Observations: s.Observations, Spikes: len(s.SD), Seed: 4,
	})
	if err != nil {
		return err
	}
	fmt.Printf("\n%d variables, %d observations: %v at step %d\n", s.Variables, s.Observations, fit.Stop, fit.Iterations)
	fmt.Printf("  true    SD %6.2f, bulk 1\n  fitted  SD %6.2f, bulk %.3f\n", s.SD, fit.Spikes.SD, fit.Spikes.BulkSD)
	fmt.Printf("  target singular values %.2f\n  fitted singular values %.2f\n", fit.Target, fit.Fitted)
	return nil
}
