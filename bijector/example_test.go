package bijector_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/bijector"
)

func ExampleBijector() {
	b := bijector.Compose(bijector.Unflatten(), bijector.Gram())
	x := []float64{math.Log(2), 1, math.Log(3)}
	s, logJacobian, err := b.Forward(nil, x)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4g\nlog Jacobian %.4f\n", mat.Formatted(s), logJacobian)

	// The gradient of tr S is the identity. Pull it back to x.
	dx, err := b.Pullback(nil, x, mat.NewSymDense(2, []float64{1, 0, 0, 1}), 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("gradient %.4g\n", dx)

	_, _, err = bijector.Gram().Inverse().Forward(nil, mat.NewSymDense(2, []float64{1, 2, 2, 1}))
	fmt.Println(err)
	// Output:
	// ⎡ 4   2⎤
	// ⎣ 2  10⎦
	// log Jacobian 5.6630
	// gradient [8 2 18]
	// x fails to factor at row 1, whose diagonal entry is 1: not positive definite
}
