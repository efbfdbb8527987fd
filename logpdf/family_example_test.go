package logpdf_test

import (
	"fmt"
	"log"
	"math"

	"github.com/wishart/wishart/logpdf"
)

func ExampleSingularKernel() {
	// X = [[1,2],[2,4]] has the one nonzero eigenvalue 5. For S = [[2,1],[1,3]], det S = 5 and tr(S⁻¹X) = 1.4.
	kernel, err := logpdf.NewSingularKernel(1, 2)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", kernel.LogProb(math.Log(5), math.Log(5), 1.4))
	// Output: -4.952034
}

func ExampleMatrixTKernel() {
	// At size 1×1, with one degree of freedom and unit scales, this is the Cauchy density 1/(π(1+x²)).
	kernel, err := logpdf.NewMatrixTKernel(1, 1, 1)
	if err != nil {
		log.Fatal(err)
	}
	const x = 2
	fmt.Printf("%.6f %.6f\n", math.Exp(kernel.LogProb(0, math.Log1p(x*x))), 1/(math.Pi*(1+x*x)))
	// Output: 0.063662 0.063662
}
