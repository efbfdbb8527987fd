package dist_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
)

func ExamplePseudoWishart() {
	// The scatter matrix of one observation of two variables.
	scale := mat.NewSymDense(2, []float64{2, 1, 1, 3})
	d, err := dist.NewPseudoWishart(1, dist.Scale(scale), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a draw's thin factor: %.2f\n", mat.Formatted(d.RandFactor(nil)))
	fmt.Printf("log density at rank 1: %.4f\n", d.LogProb(mat.NewSymDense(2, []float64{1, 2, 2, 4})))
	fmt.Printf("log density at rank 2: %.4f\n", d.LogProb(scale))
	// Output:
	// a draw's thin factor: [-0.69  -2.44]
	// log density at rank 1: -4.9520
	// log density at rank 2: -Inf
}

func ExampleGeneralizedInverseWishart() {
	// With one seed and opposite forms of the scale, the two draws are each other's Moore–Penrose inverses.
	s := mat.NewDiagDense(5, []float64{1, 2, 3, 4, 5})
	inverse, err := dist.NewGeneralizedInverseWishart(3, dist.Scale(s), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	pseudo, err := dist.NewPseudoWishart(3, dist.InverseScale(s), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	b, w := inverse.Rand(nil), pseudo.Rand(nil)
	var wb, wbw mat.Dense
	wb.Mul(w, b)
	wbw.Mul(&wb, w)
	fmt.Printf("WB has trace %.6f, and WBW = W is %v\n", mat.Trace(&wb), mat.EqualApprox(&wbw, w, 1e-12))
	// Output:
	// WB has trace 3.000000, and WBW = W is true
}

func ExampleNoncentralWishart() {
	sigma := mat.NewSymDense(2, []float64{2, 1, 1, 3})
	theta := mat.NewDiagDense(2, []float64{1, 0})
	d, err := dist.NewNoncentralWishart(2.5, sigma, theta, rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	mean, err := d.Mean(nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean:\n%v\n", mat.Formatted(mean))
	fmt.Printf("a draw:\n%.2f\n", mat.Formatted(d.Rand(nil)))
	// Output:
	// mean:
	// ⎡  6  2.5⎤
	// ⎣2.5  7.5⎦
	// a draw:
	// ⎡ 2.94  -1.71⎤
	// ⎣-1.71   3.26⎦
}

func ExampleMatrixNormal() {
	// The coefficients of a regression with two predictors and three responses:
	// XᵀX is the inverse of the row scale, and the errors' covariance is the column scale.
	estimate := mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6})
	xtx := mat.NewSymDense(2, []float64{50, 10, 10, 20})
	noise := mat.NewDiagDense(3, []float64{9, 18, 36})
	d, err := dist.NewMatrixNormal(estimate, dist.InverseScale(xtx), dist.Scale(noise), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	variance, err := d.Variance(nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("variances:\n%.1f\n", mat.Formatted(variance))
	fmt.Printf("a draw:\n%.2f\n", mat.Formatted(d.Rand(nil)))
	// Output:
	// variances:
	// ⎡0.2  0.4  0.8⎤
	// ⎣0.5  1.0  2.0⎦
	// a draw:
	// ⎡0.98  1.71  3.91⎤
	// ⎣3.06  5.51  6.45⎦
}

func ExampleMatrixT() {
	center := mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6})
	rows, cols := mat.NewSymDense(2, []float64{2, 1, 1, 3}), mat.NewDiagDense(3, []float64{1, 1, 1})
	d, err := dist.NewMatrixT(5, center, dist.Scale(rows), dist.Scale(cols), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("log density at the center: %.4f\n", d.LogProb(center))
	fmt.Printf("a draw:\n%.2f\n", mat.Formatted(d.Rand(nil)))
	// Output:
	// log density at the center: -2.5807
	// a draw:
	// ⎡1.25  3.15  3.32⎤
	// ⎣4.04  5.99  6.91⎦
}
