// Noncentral repeats Laurent's (2017) experiment on the noncentral Wishart with
// fractional degrees of freedom: it sets the mean and the characteristic
// function of 100,000 draws beside their formulas.
package main

import (
	"fmt"
	"log"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
)

const (
	p     = 6
	nu    = 6.3
	draws = 100_000
)

func main() {
	sigma := symmetric(func(i, j int) float64 { return float64(p - (j - i)) })
	theta := symmetric(func(int, int) float64 { return 1 })
	d, err := dist.NewNoncentralWishart(nu, sigma, theta, rand.NewPCG(2017, 12))
	if err != nil {
		log.Fatal(err)
	}

	// The characteristic function is taken at Z = z·(I + 11ᵀ).
	zs := []float64{0.001, 0.002, 0.003, 0.004}
	simulated := make([]complex128, len(zs))
	x, sum := mat.NewSymDense(p, nil), mat.NewSymDense(p, nil)
	for range draws {
		sum.AddSym(sum, d.Rand(x))
		trace := mat.Trace(x) + mat.Sum(x)
		for k, z := range zs {
			simulated[k] += cmplx.Rect(1.0/draws, z*trace)
		}
	}

	mean, err := d.Mean(nil)
	if err != nil {
		log.Fatal(err)
	}
	miss := symmetric(func(i, j int) float64 { return mean.At(i, j) - sum.At(i, j)/draws })
	fmt.Printf("νΣ + Θ less the mean of the draws (standard errors 0.05 to 0.07):\n%5.2f\n\n", mat.Formatted(miss))

	fmt.Println("z      characteristic function  from the draws")
	for k, z := range zs {
		exact, err := d.CharacteristicFunction(symmetric(func(i, j int) float64 {
			if i == j {
				return 2 * z
			}
			return z
		}))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.3f  %+.3f          %+.3f\n", z, exact, simulated[k])
	}
}

// symmetric returns the matrix with the given entries for i ≤ j.
func symmetric(entry func(i, j int) float64) *mat.SymDense {
	s := mat.NewSymDense(p, nil)
	for i := range p {
		for j := i; j < p; j++ {
			s.SetSym(i, j, entry(i, j))
		}
	}
	return s
}
