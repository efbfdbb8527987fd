package logpdf_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/logpdf"
)

// The same point has one density as a matrix and another as a factor.
func ExampleWishart() {
	x := mat.NewTriDense(2, mat.Upper, []float64{2, 1, 0, 3})
	identity := mat.NewDiagDense(2, []float64{1, 1})
	ofMatrix, err := logpdf.Wishart(x, 5, identity)
	if err != nil {
		log.Fatal(err)
	}
	ofFactor, err := logpdf.CholeskyWishart(x, 5, identity)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f %.4f\n", ofMatrix, ofFactor)
	// Output: -7.7393 -3.8681
}

func ExampleNormal() {
	covariance := mat.NewTriDense(2, mat.Lower, []float64{2, 0, 1, 3}) // of [[4, 2], [2, 10]]
	logProb, err := logpdf.Normal([]float64{2, 1}, []float64{0, 0}, covariance)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", logProb)
	// Output: -4.1296
}

// With diagonal matrices the determinants and the trace need no factors.
func ExampleKernel() {
	kernel, err := logpdf.NewKernel(5, 3)
	if err != nil {
		log.Fatal(err)
	}
	// The Wishart with scale 5I, at I: the ratio is I/5.
	fmt.Printf("%.5f\n", kernel.LogProb(0, 3*math.Log(0.2), 3*0.2))
	// Output: -19.45038
}

func ExampleMvLogGamma() {
	fmt.Printf("%.6f\n", logpdf.MvLogGamma(2, 3))
	// Output: 1.596313
}
