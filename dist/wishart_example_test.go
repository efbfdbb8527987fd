package dist_test

import (
	"errors"
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
)

func ExampleWishart() {
	scale := mat.NewSymDense(2, []float64{2, 1, 1, 3})
	d, err := dist.NewWishart(5, dist.Scale(scale), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	x := d.Rand(nil)
	fmt.Printf("%.2f\nlog density %.2f\n", mat.Formatted(x), d.LogProb(x))
	// Output:
	// ⎡ 6.10  -2.13⎤
	// ⎣-2.13   7.20⎦
	// log density -8.37
}

func ExampleInverseWishart() {
	scale := mat.NewSymDense(2, []float64{2, 1, 1, 3})
	d, err := dist.NewInverseWishart(5, dist.Scale(scale), nil)
	if err != nil {
		log.Fatal(err)
	}
	mean, err := d.Mean(nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", mat.Formatted(mean))

	// The tails are too heavy for a variance.
	if _, err := d.Variance(nil); errors.Is(err, dist.ErrUndefined) {
		fmt.Println(err)
	}
	// Output:
	// ⎡1.00  0.50⎤
	// ⎣0.50  1.50⎦
	// the variance needs nu above 5 at order 2, but nu = 5: does not exist
}

// A Gibbs step changes the parameters and draws, and allocates nothing.
func ExampleInverseWishart_Set() {
	scale := mat.NewSymDense(2, []float64{1, 0, 0, 1})
	d, err := dist.NewInverseWishart(4, dist.Scale(scale), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	covariance := mat.NewSymDense(2, nil)
	for _, residual := range [][]float64{{1, 0}, {0, 1}, {2, 2}} {
		scale.SymRankOne(scale, 1, mat.NewVecDense(2, residual))
		if err := d.Set(d.Nu()+1, dist.Scale(scale)); err != nil {
			log.Fatal(err)
		}
		d.Rand(covariance)
	}
	fmt.Printf("nu = %v\n%.2f\n", d.Nu(), mat.Formatted(covariance))
	// Output:
	// nu = 7
	// ⎡0.68  0.45⎤
	// ⎣0.45  0.79⎦
}

// A lower dst gets the lower factor.
func ExampleCholeskyWishart() {
	scale := mat.NewSymDense(2, []float64{2, 1, 1, 3})
	d, err := dist.NewCholeskyWishart(5, dist.Scale(scale), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	l := d.Rand(mat.NewTriDense(2, mat.Lower, nil))
	fmt.Printf("%.2f\n", mat.Formatted(l))
	// Output:
	// ⎡ 2.47   0.00⎤
	// ⎣-0.86   2.54⎦
}

func ExampleCholeskyInverseWishart() {
	factor := mat.NewTriDense(2, mat.Upper, []float64{2, 1, 0, 3})
	d, err := dist.NewCholeskyInverseWishart(8, dist.ScaleCholesky(factor), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", mat.Formatted(d.Rand(nil)))

	mean, err := d.Matrix(nil).Mean(nil) // of UᵀU, where d.Mean is that of U
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", mat.Formatted(mean))
	// Output:
	// ⎡0.92  1.19⎤
	// ⎣0.00  1.21⎦
	// ⎡0.80  0.40⎤
	// ⎣0.40  2.00⎦
}

// These are four ways to give one scale.
func ExampleScaleParam() {
	x := mat.NewSymDense(2, []float64{4, 2, 2, 10})
	for _, s := range []dist.ScaleParam{
		dist.Scale(mat.NewSymDense(2, []float64{1, 1, 1, 2})),
		dist.ScaleCholesky(mat.NewTriDense(2, mat.Upper, []float64{1, 1, 0, 1})),
		dist.InverseScale(mat.NewSymDense(2, []float64{2, -1, -1, 1})),
		dist.InverseScaleCholesky(mat.NewTriDense(2, mat.Lower, []float64{1.414214, 0, -0.707107, 0.707107})),
	} {
		d, err := dist.NewWishart(5, s, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.3f\n", d.LogProb(x))
	}
	// Output:
	// -7.739
	// -7.739
	// -7.739
	// -7.739
}

func ExampleScaleForm() {
	d, err := dist.NewWishart(5, dist.InverseScale(mat.NewDiagDense(2, []float64{1, 4})), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d.ScaleForm() == dist.FormInverseScale)
	// Output: true
}

// Any draw of a batch can be made again alone.
func ExampleBatch() {
	d, err := dist.NewWishart(5, dist.Scale(mat.NewDiagDense(2, []float64{1, 1})), nil)
	if err != nil {
		log.Fatal(err)
	}
	all := dist.RandBatch(make([]*mat.SymDense, 1000), d, dist.Batch{Seed: 7})
	one := dist.RandBatch(make([]*mat.SymDense, 1), d, dist.Batch{Seed: 7, First: 640})
	fmt.Println(mat.Equal(all[640], one[0]))
	// Output: true
}

// One Monte Carlo loop serves every sampler of symmetric matrices.
func ExampleSampler() {
	meanTrace := func(d dist.Sampler[*mat.SymDense], draws int) float64 {
		x, sum := mat.NewSymDense(d.Dimension(), nil), 0.0
		for range draws {
			sum += d.Rand(x).Trace()
		}
		return sum / float64(draws)
	}
	d, err := dist.NewWishart(5, dist.Scale(mat.NewDiagDense(2, []float64{1, 3})), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f\n", meanTrace(d, 10000))
	// Output: 20
}

func ExampleDistribution() {
	d, err := dist.NewWishart(5, dist.Scale(mat.NewSymDense(2, []float64{2, 1, 1, 3})), nil)
	if err != nil {
		log.Fatal(err)
	}
	var prior dist.Distribution[*mat.SymDense] = d
	points := []*mat.SymDense{
		mat.NewSymDense(2, []float64{4, 2, 2, 10}),
		mat.NewSymDense(2, []float64{1, 2, 2, 1}), // not positive definite
	}
	fmt.Printf("%.4f\n", dist.LogProbBatch(nil, prior, points, 0))
	// Output: [-7.5629 -Inf]
}
