// Wishartprocess simulates a stochastic covariance matrix without discretization
// error, the use for which Ahdida and Alfonsi (2013) made their method. The process is
//
//	dX = (νQ - KX - XK)dt + √X·dW·√Q + √Q·dWᵀ·√X,
//
// for a diagonal K of mean-reversion rates. Given X now, X after any time h is
// noncentral Wishart, so one long step has the same law as many short ones, and
// X stays semidefinite even for ν near m-1, where an Euler scheme does not.
package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/wishart/wishart/dist"
)

const (
	m  = 3
	nu = 2.4
)

// Time is in years, and X is the covariance of the returns of three assets.
var (
	rates = [m]float64{1, 1.5, 0.5}
	q     = mat.NewSymDense(m, []float64{0.03, 0.02, 0, 0.02, 0.06, 0.01, 0, 0.01, 0.01})
	start = mat.NewSymDense(m, []float64{0.09, 0.03, 0, 0.03, 0.04, 0, 0, 0, 0.01})
)

// process holds the law of the next step, and the storage for its parameters.
type process struct {
	next         *dist.NoncentralWishart
	sigma, theta *mat.SymDense
}

// aim makes next the law of X at time h after it was x.
func (p process) aim(x *mat.SymDense, h float64) {
	for i := range m {
		for j := i; j < m; j++ {
			rate := rates[i] + rates[j]
			p.sigma.SetSym(i, j, q.At(i, j)*-math.Expm1(-rate*h)/rate)
			p.theta.SetSym(i, j, x.At(i, j)*math.Exp(-rate*h))
		}
	}
	if err := p.next.Set(nu, p.sigma, p.theta); err != nil {
		log.Fatal(err)
	}
}

// advance moves x on by the given time, in equal steps.
func (p process) advance(x *mat.SymDense, years float64, steps int) {
	for range steps {
		p.aim(x, years/float64(steps))
		p.next.Rand(x)
	}
}

func main() {
	next, err := dist.NewNoncentralWishart(nu, q, start, rand.NewPCG(2013, 1))
	if err != nil {
		log.Fatal(err)
	}
	p, x := process{next, mat.NewSymDense(m, nil), mat.NewSymDense(m, nil)}, mat.NewSymDense(m, nil)

	fmt.Println("One path, in daily steps:\nmonth  volatilities     correlation of the first two")
	x.CopySym(start)
	for month := 0; month <= 12; month += 2 {
		a, b, c := math.Sqrt(x.At(0, 0)), math.Sqrt(x.At(1, 1)), math.Sqrt(x.At(2, 2))
		fmt.Printf("%5d  %.2f %.2f %.2f  %5.2f\n", month, a, b, c, x.At(0, 1)/a/b)
		p.advance(x, 2.0/12, 42)
	}

	z := mat.NewDiagDense(m, []float64{10, 10, 10})
	p.aim(start, 1)
	exact, err := p.next.LaplaceTransform(z)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("\nThe mean of exp(-10·tr X) after a year is %.4f. From simulated paths:\n", exact)
	values := make([]float64, 10_000)
	for _, steps := range []int{1, 4, 52} {
		for i := range values {
			x.CopySym(start)
			p.advance(x, 1, steps)
			values[i] = math.Exp(-10 * mat.Trace(x))
		}
		mean, sd := stat.MeanStdDev(values, nil)
		fmt.Printf("%3d steps a year: %.4f ± %.4f\n", steps, mean, stat.StdErr(sd, float64(len(values))))
	}
}
