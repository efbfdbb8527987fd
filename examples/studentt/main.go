// Studentt fits heavy-tailed data: a multivariate Student t with an unknown
// location and an inverse Wishart prior on its scale matrix. The model is not
// conjugate, so gonum's L-BFGS finds the mode and gonum's Metropolis–Hastings
// samples the posterior. No derivative is written by hand.
package main

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/wishart/wishart/dist"
	"github.com/wishart/wishart/grad"
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	const df = 4
	src := rand.NewPCG(1, 2)
	location, scale := []float64{1, -1}, mat.NewSymDense(2, []float64{2, 1, 1, 3})
	law, ok := distmv.NewStudentsT(location, scale, df, src)
	if !ok {
		return errors.New("the true scale is not positive definite")
	}
	data := mat.NewDense(200, 2, nil)
	samplemv.IID{Dist: law}.Sample(data)

	prior, err := dist.NewInverseWishart(4, dist.Scale(mat.NewDiagDense(2, []float64{1, 1})), nil)
	if err != nil {
		return err
	}
	posterior, err := grad.Unconstrain(prior).With(len(location), grad.Numerical(studentT(data, df)))
	if err != nil {
		return err
	}
	mode, err := findMode(posterior)
	if err != nil {
		return err
	}
	draws, err := sample(posterior, mode, 20000, src)
	if err != nil {
		return err
	}

	modeScale, err := posterior.Matrix(nil, mode)
	if err != nil {
		return err
	}
	meanScale, meanLocation, err := means(posterior, draws, len(location))
	if err != nil {
		return err
	}
	report("truth", location, scale)
	report("posterior mode", mode[len(mode)-len(location):], modeScale)
	report("posterior mean", meanLocation, meanScale)
	return nil
}

// studentT returns the log likelihood of the rows of data, up to a constant.
func studentT(data *mat.Dense, df float64) func(factor *mat.TriDense, location []float64) float64 {
	n, m := data.Dims()
	return func(factor *mat.TriDense, location []float64) (sum float64) {
		z := make([]float64, m)
		for i := range n {
			floats.SubTo(z, data.RawRowView(i), location)
			blas64.Trsv(blas.Trans, factor.RawTriangular(), blas64.Vector{N: m, Inc: 1, Data: z})
			sum -= (df + float64(m)) / 2 * math.Log1p(floats.Dot(z, z)/df)
		}
		for j := range m {
			sum -= float64(n) * math.Log(factor.At(j, j))
		}
		return sum
	}
}

// findMode starts from x = 0, which stands for the identity matrix and a zero location.
func findMode(posterior *grad.Target) ([]float64, error) {
	result, err := optimize.Minimize(posterior.WithoutJacobian().Problem(), make([]float64, posterior.Dimension()),
		&optimize.Settings{GradientThreshold: 1e-4}, &optimize.LBFGS{})
	if err != nil {
		return nil, err
	}
	return result.X, nil
}

// sample runs a random walk from the mode, with steps shaped by the curvature there.
func sample(posterior *grad.Target, mode []float64, count int, src rand.Source) (*mat.Dense, error) {
	var curvature, step mat.SymDense
	fd.Hessian(&curvature, posterior.Problem().Func, mode, nil)
	var factored mat.Cholesky
	if !factored.Factorize(&curvature) {
		return nil, errors.New("the posterior is not concave at its mode")
	}
	if err := factored.InverseTo(&step); err != nil {
		return nil, err
	}
	step.ScaleSym(2.4*2.4/float64(len(mode)), &step)
	proposal, ok := samplemv.NewProposalNormal(&step, src)
	if !ok {
		return nil, errors.New("the proposal is not positive definite")
	}
	draws := mat.NewDense(count, len(mode), nil)
	samplemv.MetropolisHastingser{Initial: mode, Target: posterior, Proposal: proposal, Src: src, BurnIn: 500}.Sample(draws)
	return draws, nil
}

func means(posterior *grad.Target, draws *mat.Dense, m int) (scale *mat.SymDense, location []float64, err error) {
	count, n := draws.Dims()
	scale, location = mat.NewSymDense(m, nil), make([]float64, m)
	var matrix mat.SymDense
	for i := range count {
		x := draws.RawRowView(i)
		if _, err := posterior.Matrix(&matrix, x); err != nil {
			return nil, nil, err
		}
		scale.AddSym(scale, &matrix)
		floats.AddScaled(location, 1/float64(count), x[n-m:])
	}
	scale.ScaleSym(1/float64(count), scale)
	return scale, location, nil
}

func report(name string, location []float64, scale mat.Matrix) {
	fmt.Printf("%s\n  location %.2f\n  scale    %.2f\n", name, location, mat.Formatted(scale, mat.Prefix("           ")))
}
