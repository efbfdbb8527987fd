package mcmc

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
	"github.com/wishart/wishart/internal/tri"
	"github.com/wishart/wishart/internal/variate"
)

// A covarianceStep holds one chain's covariance matrix and draws it given a scatter matrix.
type covarianceStep struct {
	law    *covarianceLaw
	stream *variate.Stream
	mixing variate.Chi

	factor    *tri.Matrix // the state, which the next two only restate
	square    *tri.Matrix
	precision []float64

	scale   *mat.SymDense
	sampler *dist.CholeskyInverseWishart
	drawn   *mat.TriDense
}

func newCovarianceStep(law *covarianceLaw, m int, stream *variate.Stream) (*covarianceStep, error) {
	c := &covarianceStep{
		law: law, stream: stream, mixing: variate.NewChi(law.halfTNu + float64(m)),
		factor: tri.NewUpper(m), square: tri.NewUpper(m), precision: make([]float64, m*m),
		scale: mat.NewSymDense(m, nil), drawn: mat.NewTriDense(m, mat.Upper, nil),
	}
	c.factor.SetIdentity()
	c.factor.StoreTri(c.drawn)
	var err error
	c.sampler, err = dist.NewCholeskyInverseWishart(float64(m), dist.ScaleCholesky(c.drawn), stream)
	return c, err
}

// disperse starts the chain with standard deviations up to e times above or below the given ones.
func (c *covarianceStep) disperse(units []float64) {
	c.factor.Zero()
	for j, sd := range units {
		c.factor.Set(j, j, sd*math.Exp(2*c.stream.Uniform()-1))
	}
}

// inverse returns both triangles of the precision matrix.
func (c *covarianceStep) inverse() []float64 {
	storePrecision(c.precision, c.factor)
	return c.precision
}

// begin returns the upper triangle of the prior's scale, for the caller to add
// a scatter matrix to before draw. A half-t prior's is drawn given the covariance.
func (c *covarianceStep) begin() []float64 {
	scale := c.scale.RawSymmetric().Data
	clear(scale[copy(scale, c.law.scale):])
	if m := len(c.law.halfTScale); m > 0 {
		// The scale is 2ν·diag(1/a), and 1/aⱼ is gamma with shape (ν+m)/2 and rate ν(Σ⁻¹)ⱼⱼ + 1/Aⱼ².
		precision := c.inverse()
		for j, a := range c.law.halfTScale {
			chi := c.mixing.Draw(c.stream)
			scale[j*m+j] = chi * chi / (precision[j*m+j] + 1/(c.law.halfTNu*a*a))
		}
	}
	return scale
}

// draw replaces the covariance, given a scatter matrix with that many degrees of freedom.
func (c *covarianceStep) draw(rows float64) error {
	if err := c.sampler.Set(c.law.nu+rows, dist.Scale(c.scale)); err != nil {
		return fmt.Errorf("drawing a covariance: %w", err)
	}
	c.factor.LoadTri(c.sampler.Rand(c.drawn))
	return nil
}

// multiplyOut returns the upper triangle of the covariance.
func (c *covarianceStep) multiplyOut() (*tri.Matrix, error) {
	tri.Gram(c.square, c.factor)
	if j, found := c.square.FindNotPositive(); found {
		return nil, fmt.Errorf("drew %v for variance %d: %w", c.square.At(j, j), j, ErrOutOfRange)
	}
	return c.square, nil
}

// pack writes the upper triangle of the covariance, row by row, at the start of dst.
func (c *covarianceStep) pack(dst []float64) error {
	square, err := c.multiplyOut()
	if err != nil {
		return err
	}
	m, at := square.Order(), 0
	for i := range m {
		for j := i; j < m; j, at = j+1, at+1 {
			dst[at] = square.At(i, j)
		}
	}
	return nil
}
