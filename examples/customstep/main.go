// Customstep adds a Gibbs step of its own to the library's. An instrument
// reports its second variable only down to a detection limit. The new step draws
// the hidden values, mcmc.NormalStep draws the mean and covariance given those,
// and mcmc.Run supplies the chains and diagnostics.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishart/wishart/mcmc"
)

// censored is an mcmc.Model.
type censored struct {
	seen   *mcmc.Stats // the rows with both values
	firsts []float64   // the first values of the other rows
	limit  float64
}

func (censored) Names() []string { return []string{"mean 1", "mean 2", "SD 1", "SD 2", "correlation"} }

// Start makes all that a chain changes, since chains run at once.
func (c censored) Start(src rand.Source) (mcmc.Sweep, error) {
	step, err := mcmc.NewNormalStep(2, mcmc.NormalPrior{Covariance: mcmc.HalfTPrior{Scale: []float64{5, 5}}}, src)
	if err != nil {
		return nil, err
	}
	completed, err := mcmc.NewStats(2)
	if err != nil {
		return nil, err
	}
	rng := rand.New(src)
	mean, covariance := []float64{rng.NormFloat64(), rng.NormFloat64()}, mat.NewSymDense(2, []float64{4, 0, 0, 4})

	return func(draw []float64) error {
		// Our step: each hidden value given the first, from a normal cut off at the limit.
		completed.Reset()
		slope := covariance.At(0, 1) / covariance.At(0, 0)
		sd := math.Sqrt(covariance.At(1, 1) - slope*covariance.At(0, 1))
		for _, first := range c.firsts {
			law := distuv.Normal{Mu: mean[1] + slope*(first-mean[0]), Sigma: sd}
			if err := completed.Add([]float64{first, law.Quantile(rng.Float64() * law.CDF(c.limit))}); err != nil {
				return err
			}
		}
		if err := completed.Merge(c.seen); err != nil {
			return err
		}

		// The library's step.
		if err := step.Draw(mean, covariance, completed); err != nil {
			return err
		}
		copy(draw, mean)
		draw[2], draw[3] = math.Sqrt(covariance.At(0, 0)), math.Sqrt(covariance.At(1, 1))
		draw[4] = covariance.At(0, 1) / (draw[2] * draw[3])
		return nil
	}, nil
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	seen, err := mcmc.NewStats(2)
	if err != nil {
		return err
	}
	model, rng := censored{seen: seen, limit: 1}, rand.New(rand.NewPCG(1, 2))
	for range 500 {
		a, b := rng.NormFloat64(), rng.NormFloat64()
		first, second := 1+a, 2+2*(0.6*a+0.8*b)
		if second < model.limit {
			model.firsts = append(model.firsts, first)
		} else if err := seen.Add([]float64{first, second}); err != nil {
			return err
		}
	}
	draws, err := mcmc.Run(context.Background(), model, mcmc.Options{Seed: 1})
	if err != nil {
		return err
	}
	fmt.Println("The true means are 1 and 2, the SDs 1 and 2, and the correlation 0.6.")
	fmt.Printf("%d rows are below the limit. Dropping them would give means of %.2f.\n\n%v", len(model.firsts), seen.Mean(nil), draws.Summary())
	return nil
}
