// Gibbs samples the mean and covariance of normal rows with a loop written by
// hand, and checks the result against the closed form. Its random source is
// from golang.org/x/exp/rand, which serves wherever one from math/rand/v2 does.
package main

import (
	"fmt"
	"log"

	"golang.org/x/exp/rand" //nolint:staticcheck // deprecated, and here to show that it still works
	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
	"github.com/wishart/wishart/mcmc"
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	const rows, warmup, sweeps, nu = 50, 100, 20000, 4
	src := rand.NewSource(1)
	rng := rand.New(src)

	data, err := mcmc.NewStats(2)
	if err != nil {
		return err
	}
	for range rows {
		a, b := rng.NormFloat64(), rng.NormFloat64()
		if err := data.Add([]float64{10 + 2*a, -5 + a + b}); err != nil {
			return err
		}
	}

	// The prior is flat in the mean, and inverse Wishart in the covariance.
	scale := mat.NewDiagDense(2, []float64{1, 1})
	prior, err := dist.NewInverseWishart(nu, dist.Scale(scale), src)
	if err != nil {
		return err
	}
	covarianceLaw := prior.Clone(src)

	// The mean, as a matrix of one row, is normal about the data's with the covariance over the rows.
	center, weight := mat.NewDense(1, 2, data.Mean(nil)), dist.InverseScale(mat.NewDiagDense(1, []float64{rows}))
	meanLaw, err := dist.NewMatrixNormal(center, weight, dist.Scale(scale), src)
	if err != nil {
		return err
	}

	mean, covariance, average := mat.NewDense(1, 2, nil), mat.NewSymDense(2, nil), mat.NewSymDense(2, nil)
	for sweep := range warmup + sweeps {
		if err := mcmc.UpdateCovariance(covarianceLaw, prior, mean.RawRowView(0), data); err != nil {
			return err
		}
		covarianceLaw.Rand(covariance)
		if err := meanLaw.Set(center, weight, dist.Scale(covariance)); err != nil {
			return err
		}
		meanLaw.Rand(mean)
		if sweep >= warmup {
			average.AddSym(average, covariance)
		}
	}
	average.ScaleSym(1.0/sweeps, average)

	// With the mean integrated out, the covariance is InverseWishart(nu+rows-1, scale+scatter).
	exact := data.Scatter(nil)
	exact.AddSym(exact, scale)
	exact.ScaleSym(1.0/(nu+rows-1-3), exact)
	fmt.Printf("Posterior mean of the covariance, from %d sweeps:\n%.3f\n", sweeps, mat.Formatted(average))
	fmt.Printf("In closed form:\n%.3f\n", mat.Formatted(exact))
	return nil
}
