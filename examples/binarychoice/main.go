// Binarychoice makes a Laplace approximation to the hierarchical model of
// Braun's sparseMVN paper. It simulates purchases, finds the posterior mode by
// Newton steps on the sparse Hessian, draws from the approximation and evaluates
// the draws' densities.
package main

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishart/wishart/dist"
	"github.com/wishart/wishart/sparse"
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	const households, trials, draws = 1000, 50, 1000
	src, truth := rand.NewPCG(1, 2), []float64{-0.5, 1}
	m := simulate(households, trials, truth, src)
	mode, factor, err := findMode(m)
	if err != nil {
		return err
	}
	fmt.Printf("%d variables, %d nonzeros in the factor of the Hessian\n", factor.Dimension(), factor.NNZ())

	laplace, err := dist.NewSparseNormalPrecision(mode, factor, src)
	if err != nil {
		return err
	}
	variance, err := laplace.Variance(nil)
	if err != nil {
		return err
	}
	x := laplace.RandRows(nil, draws)
	for a, want := range truth {
		i := households*m.k + a
		mean, sd := stat.MeanStdDev(mat.Col(nil, i, x), nil)
		fmt.Printf("mu[%d]: true %5.2f, Laplace %5.2f ± %.3f, its draws %5.2f ± %.3f\n", a, want, mode[i], math.Sqrt(variance[i]), mean, sd)
	}
	logProbs := laplace.LogProbRows(nil, x)
	fmt.Printf("mean log density of the draws %.0f, expected %.0f\n", stat.Mean(logProbs, nil), -laplace.Entropy())
	return nil
}

// findMode returns the posterior mode and the factor of the negative Hessian there.
func findMode(m *model) (x []float64, factor *sparse.Cholesky, err error) {
	x = make([]float64, m.dimension())
	for range 100 {
		q, err := m.precision(x)
		if err != nil {
			return nil, nil, err
		}
		if factor == nil {
			factor, err = sparse.Factorize(q)
		} else {
			err = factor.Refactorize(q) // keeps the ordering and the memory
		}
		if err != nil {
			return nil, nil, err
		}
		logProb, grad := m.logPosterior(x)
		step := factor.SolveVec(nil, grad)
		if floats.Dot(grad, step) < 1e-8 {
			return x, factor, nil
		}
		// Far from the mode a whole step can overshoot.
		next := make([]float64, len(x))
		for length := 1.0; length > 1e-9; length /= 2 {
			if better, _ := m.logPosterior(floats.AddScaledTo(next, x, length, step)); better > logProb {
				break
			}
		}
		x = next
	}
	return nil, nil, errors.New("the Newton steps did not converge")
}
