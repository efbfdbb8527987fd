package dist_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
	"github.com/wishart/wishart/internal/testkit"
)

// knownScale is one scale matrix in every form, converted by gonum.
type knownScale struct {
	m                     int
	matrix, inverse       *mat.SymDense
	factor, inverseFactor *mat.TriDense
}

var everyScaleForm = []dist.ScaleForm{dist.FormScale, dist.FormScaleCholesky, dist.FormInverseScale, dist.FormInverseScaleCholesky}

func newKnownScale(m int, seed uint64) knownScale {
	s := knownScale{m: m, factor: testkit.Factor(m, rand.New(rand.NewPCG(seed, uint64(m))))}
	var inverse mat.TriDense
	if err := inverse.InverseTri(s.factor); err != nil {
		panic(err)
	}
	s.matrix, s.inverse = testkit.Gram(s.factor), testkit.Gram(inverse.T())
	s.inverseFactor = upperFactorOf(s.inverse)
	return s
}

func upperFactorOf(s mat.Symmetric) *mat.TriDense {
	var cholesky mat.Cholesky
	if !cholesky.Factorize(s) {
		panic("not positive definite")
	}
	var u mat.TriDense
	cholesky.UTo(&u)
	return &u
}

func lowerCopyOf(u *mat.TriDense) *mat.TriDense {
	m, _ := u.Dims()
	l := mat.NewTriDense(m, mat.Lower, nil)
	l.Copy(u.T())
	return l
}

// param gives the inverse scale's factor as a lower one, so that both kinds are used.
func (s knownScale) param(in *arguments, form dist.ScaleForm) dist.ScaleParam {
	switch form {
	case dist.FormScale:
		return dist.Scale(in.sym(s.matrix))
	case dist.FormScaleCholesky:
		return dist.ScaleCholesky(in.tri(s.factor))
	case dist.FormInverseScale:
		return dist.InverseScale(in.sym(s.inverse))
	}
	return dist.InverseScaleCholesky(in.tri(lowerCopyOf(s.inverseFactor)))
}

func TestWishartTypesPassTheBattery(t *testing.T) {
	orders := []int{1, 3, 8, 11}
	if testing.Short() {
		orders = []int{9}
	}
	for _, m := range orders {
		s, nu := newKnownScale(m, 1), float64(m)+2.5
		for _, form := range everyScaleForm {
			name := fmt.Sprintf("/m=%d/form=%d", m, form)
			t.Run("Wishart"+name, func(t *testing.T) {
				distributionBattery(t, func(in *arguments, src rand.Source) *dist.Wishart {
					return ok(dist.NewWishart(nu, s.param(in, form), src))
				})
			})
			t.Run("InverseWishart"+name, func(t *testing.T) {
				distributionBattery(t, func(in *arguments, src rand.Source) *dist.InverseWishart {
					return ok(dist.NewInverseWishart(nu, s.param(in, form), src))
				})
			})
			t.Run("CholeskyWishart"+name, func(t *testing.T) {
				distributionBattery(t, func(in *arguments, src rand.Source) *dist.CholeskyWishart {
					return ok(dist.NewCholeskyWishart(nu, s.param(in, form), src))
				})
			})
			t.Run("CholeskyInverseWishart"+name, func(t *testing.T) {
				distributionBattery(t, func(in *arguments, src rand.Source) *dist.CholeskyInverseWishart {
					return ok(dist.NewCholeskyInverseWishart(nu, s.param(in, form), src))
				})
			})
		}
	}
}
