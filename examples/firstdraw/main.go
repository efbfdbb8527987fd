// Firstdraw draws a random covariance matrix and evaluates its density.
package main

import (
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
)

func main() {
	scale := mat.NewSymDense(3, []float64{
		4, 2, 0,
		2, 3, 1,
		0, 1, 2,
	})
	d, err := dist.NewInverseWishart(10, dist.Scale(scale), rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	x := d.Rand(nil)
	fmt.Printf("a draw:\n%.3f\n\nits log density: %.3f\n\n", mat.Formatted(x), d.LogProb(x))

	const draws = 100_000
	sum := mat.NewSymDense(3, nil)
	for range draws {
		sum.AddSym(sum, d.Rand(x)) // drawing into x does not allocate
	}
	sum.ScaleSym(1.0/draws, sum)
	mean, err := d.Mean(nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the mean of %d draws:\n%.3f\n\nthe exact mean:\n%.3f\n", draws, mat.Formatted(sum), mat.Formatted(mean))
}
