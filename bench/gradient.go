package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
	"github.com/wishart/wishart/grad"
)

func init() {
	suites = append(suites,
		suite{"gradient", "a density with its gradient in x, over the density alone", func() error { return gradientTable(pointPairs) }},
		suite{"gradient-all", "new parameters and a density with every gradient, over new parameters and the density", func() error { return gradientTable(parameterPairs) }},
	)
}

// A gradientPair is one density without and with its gradient.
type gradientPair struct {
	name            string
	alone, together func()
}

// gradientInput has a scale and a point, each as a matrix and as a factor.
type gradientInput struct {
	m                        int
	nu                       float64
	scale, point             *mat.SymDense
	scaleFactor, pointFactor *mat.TriDense
}

func newGradientInput(m int) (*gradientInput, error) {
	in := &gradientInput{m: m, nu: float64(2*m + 3)}
	identity := mat.NewDiagDense(m, nil)
	for j := range m {
		identity.SetDiag(j, 1/in.nu)
	}
	d, err := dist.NewCholeskyWishart(in.nu, dist.Scale(identity), rand.NewPCG(1, 2))
	if err != nil {
		return nil, err
	}
	matrices := d.Matrix(rand.NewPCG(1, 2))
	in.scale, in.point, in.scaleFactor, in.pointFactor = matrices.Rand(nil), matrices.Rand(nil), d.Rand(nil), d.Rand(nil)
	return in, nil
}

func gradientTable(pairsOf func(in *gradientInput) ([]gradientPair, error)) error {
	header := []string{"Density"}
	var rows [][]string
	var allocations []float64
	for _, m := range []int{10, 100, 1000} {
		in, err := newGradientInput(m)
		if err != nil {
			return err
		}
		pairs, err := pairsOf(in)
		if err != nil {
			return err
		}
		header = append(header, "m = "+strconv.Itoa(m))
		for i, p := range pairs {
			if i == len(rows) {
				rows, allocations = append(rows, []string{p.name}), append(allocations, 0)
			}
			alone, together := alternate(p.alone, p.together)
			rows[i] = append(rows[i], fmt.Sprintf("%s (%s)", formatRatio(together, alone), formatTime(together)))
			allocations[i] = max(allocations[i], testing.AllocsPerRun(2, p.together))
		}
	}
	printHeader(append(header, "Allocations")...)
	for i, row := range rows {
		printRow(append(row, fmt.Sprint(allocations[i]))...)
	}
	return nil
}

func pointPairs(in *gradientInput) ([]gradientPair, error) {
	flat, err := flatPairs(in)
	if err != nil {
		return nil, err
	}
	families, err := familyPairs(in, nil, []namedScale{{"Scale", dist.Scale(in.scale)}, {"InverseScale", dist.InverseScale(in.scale)}})
	return append(flat, families...), err
}

func parameterPairs(in *gradientInput) ([]gradientPair, error) {
	pairs, err := familyPairs(in, new(grad.Parameters), []namedScale{
		{"Scale", dist.Scale(in.scale)}, {"ScaleCholesky", dist.ScaleCholesky(in.scaleFactor)},
		{"InverseScale", dist.InverseScale(in.scale)}, {"InverseScaleCholesky", dist.InverseScaleCholesky(in.scaleFactor)},
	})
	if err != nil {
		return nil, err
	}
	mu, dMu, dFactor := make([]float64, in.m), make([]float64, in.m), new(mat.TriDense)
	for _, n := range []int{1, 100} {
		x := mat.NewDense(n, in.m, nil)
		x.Apply(func(i, j int, _ float64) float64 { return math.Sin(float64(i*in.m + j)) }, x)
		if _, err := grad.Normal(dMu, dFactor, x, mu, in.scaleFactor); err != nil {
			return nil, err
		}
		pairs = append(pairs, gradientPair{
			fmt.Sprintf("Normal, n = %d", n),
			func() { _, _ = grad.Normal(nil, nil, x, mu, in.scaleFactor) },
			func() { _, _ = grad.Normal(dMu, dFactor, x, mu, in.scaleFactor) },
		})
	}
	return pairs, nil
}

func flatPairs(in *gradientInput) (pairs []gradientPair, err error) {
	w, err1 := dist.NewWishart(in.nu, dist.Scale(in.scale), nil)
	iw, err2 := dist.NewInverseWishart(in.nu, dist.Scale(in.scale), nil)
	if err := errors.Join(err1, err2); err != nil {
		return nil, err
	}
	for i, target := range []*grad.Target{grad.Unconstrain(w), grad.Unconstrain(iw)} {
		x, err := target.FromFactor(nil, in.pointFactor, nil)
		if err != nil {
			return nil, err
		}
		dx := make([]float64, len(x))
		pairs = append(pairs, gradientPair{
			[]string{"Target of a Wishart", "Target of an InverseWishart"}[i],
			func() { target.LogProb(x) }, func() { target.LogProbGrad(dx, x) },
		})
	}
	return pairs, nil
}

type namedScale struct {
	name  string
	param dist.ScaleParam
}

func familyPairs(in *gradientInput, p *grad.Parameters, scales []namedScale) (pairs []gradientPair, err error) {
	add := func(pair gradientPair, pairErr error) { pairs, err = append(pairs, pair), errors.Join(err, pairErr) }
	for _, s := range scales {
		add(familyPair("Wishart", dist.NewWishart, grad.Wishart, in.nu, s, new(mat.SymDense), p, in.point))
		add(familyPair("InverseWishart", dist.NewInverseWishart, grad.InverseWishart, in.nu, s, new(mat.SymDense), p, in.point))
		add(familyPair("CholeskyWishart", dist.NewCholeskyWishart, grad.CholeskyWishart, in.nu, s, new(mat.TriDense), p, in.pointFactor))
		add(familyPair("CholeskyInverseWishart", dist.NewCholeskyInverseWishart, grad.CholeskyInverseWishart, in.nu, s, new(mat.TriDense), p, in.pointFactor))
	}
	return pairs, err
}

// familyPair sets the parameters before each call if p asks for their gradient,
// as a sampler that moves them must.
func familyPair[T mat.Matrix, D interface {
	dist.Distribution[T]
	Set(float64, dist.ScaleParam) error
}](
	name string, construct func(float64, dist.ScaleParam, rand.Source) (D, error), gradient func(T, *grad.Parameters, T, D) float64,
	nu float64, s namedScale, dx T, p *grad.Parameters, x T,
) (gradientPair, error) {
	d, err := construct(nu, s.param, nil)
	if err != nil {
		return gradientPair{}, err
	}
	if got, want := gradient(dx, p, x, d), d.LogProb(x); !(math.Abs(got/want-1) < 1e-10) {
		return gradientPair{}, fmt.Errorf("%s: the log density is %v with its gradient and %v without", name, got, want)
	}
	step := 0.5
	move := func() {
		if p != nil {
			step = -step
			_ = d.Set(nu+step, s.param) // the constructor has accepted this scale
		}
	}
	return gradientPair{
		name + ", " + s.name,
		func() { move(); d.LogProb(x) }, func() { move(); gradient(dx, p, x, d) },
	}, nil
}
