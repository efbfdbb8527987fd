package dist_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishart/wishart/dist"
	"github.com/wishart/wishart/sparse"
)

func ExampleSparseNormal() {
	// A chain of three variables has a tridiagonal precision.
	q, err := sparse.NewSym(3, []int{0, 1, 2, 1, 2}, []int{0, 1, 2, 0, 1}, []float64{2, 2, 2, -1, -1})
	if err != nil {
		log.Fatal(err)
	}
	factor, err := sparse.Factorize(q)
	if err != nil {
		log.Fatal(err)
	}
	d, err := dist.NewSparseNormalPrecision([]float64{1, 2, 3}, factor, rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	variance, err := d.Variance(nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("variances %.2f\n", variance)
	fmt.Printf("log density at the mean %.4f\n", d.LogProb([]float64{1, 2, 3}))
	mean, sd := stat.MeanStdDev(mat.Col(nil, 1, d.RandRows(nil, 20000)), nil)
	fmt.Printf("draws of the second variable %.1f ± %.1f\n", mean, sd)
	// Output:
	// variances [0.75 1.00 0.75]
	// log density at the mean -2.0637
	// draws of the second variable 2.0 ± 1.0
}
