package dist

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// Wishart is the Wishart distribution with ν degrees of freedom and scale S. Its density is
//
//	det(X)^((ν-m-1)/2) · exp(-tr(S⁻¹X)/2) / (2^(νm/2) · det(S)^(ν/2) · Γₘ(ν/2)).
//
// For whole ν it is the law of the sum of ν outer products of N(0, S) vectors.
type Wishart struct{ matrixFace }

// NewWishart returns the Wishart distribution with mean nu·Scale, for any real nu > m-1.
func NewWishart(nu float64, s ScaleParam, src rand.Source) (*Wishart, error) {
	var d Wishart
	if err := d.init(&wishartFamily, asGiven, nu, s, src); err != nil {
		return nil, err
	}
	return &d, nil
}

// Clone returns an independent copy that draws from src.
func (d *Wishart) Clone(src rand.Source) *Wishart { return &Wishart{matrixFace{d.clone(src)}} }

// Mean returns νS.
func (d *Wishart) Mean(dst *mat.SymDense) (*mat.SymDense, error) {
	return d.multiple(dst, "mean", &scaleSide, d.nu)
}

// Mode returns (ν-m-1)S, which needs ν > m+1.
func (d *Wishart) Mode(dst *mat.SymDense) (*mat.SymDense, error) {
	excess, err := d.excess("mode", 1)
	if err != nil {
		return nil, err
	}
	return d.multiple(dst, "mode", &scaleSide, excess)
}

// MeanInverse returns the mean of X⁻¹, which is S⁻¹/(ν-m-1) and needs ν > m+1.
func (d *Wishart) MeanInverse(dst *mat.SymDense) (*mat.SymDense, error) {
	excess, err := d.excess("mean of the inverse", 1)
	if err != nil {
		return nil, err
	}
	return d.multiple(dst, "mean of the inverse", &inverseScaleSide, 1/excess)
}

// Variance returns the variance of each entry.
func (d *Wishart) Variance(dst *mat.SymDense) (*mat.SymDense, error) {
	return d.variance(dst, secondMoments{unit: math.Sqrt(d.nu)})
}

// Covariance returns the covariance of entries (i, j) and (k, l), which is
// ν(SᵢₖSⱼₗ + SᵢₗSⱼₖ). It panics if an index is out of range.
func (d *Wishart) Covariance(i, j, k, l int) (float64, error) {
	return d.covariance(i, j, k, l, secondMoments{unit: math.Sqrt(d.nu)})
}

// KL returns the Kullback–Leibler divergence KL(d ‖ q), the mean under d of the log of d's density over q's.
func (d *Wishart) KL(q *Wishart) (float64, error) { return d.divergence(&q.core) }

// CholeskyWishart is the distribution of the Cholesky factor of a [Wishart]
// matrix. The factor is drawn directly, and its density is evaluated without
// multiplying it out. Its moments are those of the factor; for the matrix's, see
// [CholeskyWishart.Matrix].
type CholeskyWishart struct{ factorFace }

// NewCholeskyWishart returns the distribution of the factor of a Wishart matrix
// with mean nu·Scale, for any real nu > m-1.
func NewCholeskyWishart(nu float64, s ScaleParam, src rand.Source) (*CholeskyWishart, error) {
	var d CholeskyWishart
	if err := d.init(&wishartFamily, asScale, nu, s, src); err != nil {
		return nil, err
	}
	return &d, nil
}

// Clone returns an independent copy that draws from src.
func (d *CholeskyWishart) Clone(src rand.Source) *CholeskyWishart {
	return &CholeskyWishart{factorFace{d.clone(src)}}
}

// Matrix returns the distribution of UᵀU, as an independent copy that draws from src.
func (d *CholeskyWishart) Matrix(src rand.Source) *Wishart { return &Wishart{matrixFace{d.clone(src)}} }

// Mean returns the mean of the factor, lower if dst is.
func (d *CholeskyWishart) Mean(dst *mat.TriDense) (*mat.TriDense, error) {
	return d.scaleRows(dst, "mean", func(i int) float64 { return chiMean(d.degrees(i)) })
}

// Mode returns the most likely factor, lower if dst is. It needs ν > m.
func (d *CholeskyWishart) Mode(dst *mat.TriDense) (*mat.TriDense, error) {
	if _, err := d.excess("mode", 0); err != nil {
		return nil, err
	}
	return d.scaleRows(dst, "mode", func(i int) float64 { return math.Sqrt(d.degrees(i) - 1) })
}

// Variance returns the variance of each entry of the factor, lower if dst is.
func (d *CholeskyWishart) Variance(dst *mat.TriDense) (*mat.TriDense, error) {
	return d.variance(dst, bartlettVariances)
}

// Covariance returns the covariance of entries (i, j) and (k, l) of the upper
// factor. It panics if an index is out of range.
func (d *CholeskyWishart) Covariance(i, j, k, l int) (float64, error) {
	return d.covariance(i, j, k, l, bartlettVariances)
}

// KL returns the Kullback–Leibler divergence KL(d ‖ q), which is that of the matrices.
func (d *CholeskyWishart) KL(q *CholeskyWishart) (float64, error) { return d.divergence(&q.core) }
