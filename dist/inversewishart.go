package dist

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// InverseWishart is the inverse Wishart distribution with ν degrees of freedom
// and scale S: the law of W⁻¹ for a [Wishart] W with scale S⁻¹. Its density is
//
//	det(S)^(ν/2) · det(X)^(-(ν+m+1)/2) · exp(-tr(SX⁻¹)/2) / (2^(νm/2) · Γₘ(ν/2)).
//
// With equal seeds, an InverseWishart given InverseScale(A) draws the inverses
// of what a Wishart given Scale(A) draws, and so does the opposite pair.
type InverseWishart struct{ matrixFace }

// NewInverseWishart returns the inverse Wishart distribution with mean
// Scale/(nu-m-1), for any real nu > m-1.
func NewInverseWishart(nu float64, s ScaleParam, src rand.Source) (*InverseWishart, error) {
	var d InverseWishart
	if err := d.init(&inverseWishartFamily, asGiven, nu, s, src); err != nil {
		return nil, err
	}
	return &d, nil
}

// Clone returns an independent copy that draws from src.
func (d *InverseWishart) Clone(src rand.Source) *InverseWishart {
	return &InverseWishart{matrixFace{d.clone(src)}}
}

// Mean returns S/(ν-m-1), which needs ν > m+1.
func (d *InverseWishart) Mean(dst *mat.SymDense) (*mat.SymDense, error) {
	excess, err := d.excess("mean", 1)
	if err != nil {
		return nil, err
	}
	return d.multiple(dst, "mean", &scaleSide, 1/excess)
}

// Mode returns S/(ν+m+1).
func (d *InverseWishart) Mode(dst *mat.SymDense) (*mat.SymDense, error) {
	return d.multiple(dst, "mode", &scaleSide, 1/(d.nu+float64(d.m+1)))
}

// MeanInverse returns the mean of X⁻¹, which is νS⁻¹.
func (d *InverseWishart) MeanInverse(dst *mat.SymDense) (*mat.SymDense, error) {
	return d.multiple(dst, "mean of the inverse", &inverseScaleSide, d.nu)
}

// Variance returns the variance of each entry, which needs ν > m+3.
func (d *InverseWishart) Variance(dst *mat.SymDense) (*mat.SymDense, error) {
	moments, err := d.secondMoments("variance")
	if err != nil {
		return nil, err
	}
	return d.variance(dst, moments)
}

// Covariance returns the covariance of entries (i, j) and (k, l),
//
//	(2·SᵢⱼSₖₗ + (ν-m-1)(SᵢₖSⱼₗ + SᵢₗSⱼₖ)) / ((ν-m)(ν-m-1)²(ν-m-3)),
//
// which needs ν > m+3. It panics if an index is out of range.
func (d *InverseWishart) Covariance(i, j, k, l int) (float64, error) {
	d.checkIndices(i, j, k, l)
	moments, err := d.secondMoments("covariance")
	if err != nil {
		return math.NaN(), err
	}
	return d.covariance(i, j, k, l, moments)
}

func (d *InverseWishart) secondMoments(what string) (secondMoments, error) {
	excess, err := d.excess(what, 3)
	return secondMoments{unit: 1 / math.Sqrt(excess) / math.Sqrt(excess+2) / math.Sqrt(excess+3), paired: 2 / (excess + 2)}, err
}

// KL returns the Kullback–Leibler divergence KL(d ‖ q), the mean under d of the log of d's density over q's.
func (d *InverseWishart) KL(q *InverseWishart) (float64, error) { return d.divergence(&q.core) }

// CholeskyInverseWishart is the distribution of the Cholesky factor of an
// [InverseWishart] matrix. The factor is drawn directly, by one triangular solve
// (Axen's Theorem 3.2). Its moments are those of the factor; for the matrix's,
// see [CholeskyInverseWishart.Matrix].
type CholeskyInverseWishart struct{ factorFace }

// NewCholeskyInverseWishart returns the distribution of the factor of an inverse
// Wishart matrix with mean Scale/(nu-m-1), for any real nu > m-1.
func NewCholeskyInverseWishart(nu float64, s ScaleParam, src rand.Source) (*CholeskyInverseWishart, error) {
	var d CholeskyInverseWishart
	if err := d.init(&inverseWishartFamily, asScale, nu, s, src); err != nil {
		return nil, err
	}
	return &d, nil
}

// Clone returns an independent copy that draws from src.
func (d *CholeskyInverseWishart) Clone(src rand.Source) *CholeskyInverseWishart {
	return &CholeskyInverseWishart{factorFace{d.clone(src)}}
}

// Matrix returns the distribution of UᵀU, as an independent copy that draws from src.
func (d *CholeskyInverseWishart) Matrix(src rand.Source) *InverseWishart {
	return &InverseWishart{matrixFace{d.clone(src)}}
}

// Mean returns the mean of the factor, lower if dst is. It needs ν > m.
func (d *CholeskyInverseWishart) Mean(dst *mat.TriDense) (*mat.TriDense, error) {
	if _, err := d.excess("mean", 0); err != nil {
		return nil, err
	}
	return d.scaleRows(dst, "mean", func(i int) float64 { return 1 / chiMean(d.degrees(i)-1) })
}

// Mode returns the most likely factor, lower if dst is.
func (d *CholeskyInverseWishart) Mode(dst *mat.TriDense) (*mat.TriDense, error) {
	return d.scaleRows(dst, "mode", func(i int) float64 { return 1 / math.Sqrt(d.nu+float64(i+1)) })
}

// Variance returns the variance of each entry of the factor, lower if dst is. It needs ν > m+1.
func (d *CholeskyInverseWishart) Variance(dst *mat.TriDense) (*mat.TriDense, error) {
	if _, err := d.excess("variance", 1); err != nil {
		return nil, err
	}
	return d.variance(dst, inverseBartlettVariances)
}

// Covariance returns the covariance of entries (i, j) and (k, l) of the upper
// factor. It needs both to have a variance, as row i does when ν > m+1-i, for i
// from zero. It panics if an index is out of range.
func (d *CholeskyInverseWishart) Covariance(i, j, k, l int) (float64, error) {
	d.checkIndices(i, j, k, l)
	if _, err := d.excess("covariance", 1-min(i, k)); err != nil {
		return math.NaN(), err
	}
	return d.covariance(i, j, k, l, inverseBartlettVariances)
}

// KL returns the Kullback–Leibler divergence KL(d ‖ q), which is that of the matrices.
func (d *CholeskyInverseWishart) KL(q *CholeskyInverseWishart) (float64, error) {
	return d.divergence(&q.core)
}
