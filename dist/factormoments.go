package dist

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/internal/special"
	"github.com/wishart/wishart/internal/tri"
)

// A drawn factor is RU, with R = Z↓ or Z↑⁻¹ and U the scale's factor. The law of
// R is unchanged when a row and its column change sign, so its entries are
// uncorrelated and only its diagonal has a mean.

// degrees returns the degrees of freedom of Z's diagonal in row i.
func (c *core) degrees(i int) float64 {
	if c.route.rising {
		i = c.m - 1 - i
	}
	return c.nu - float64(i)
}

func chiMean(df float64) float64 { return math.Sqrt(df) * math.Exp(special.LogHalfStep(df/2)) }

// rowVariances fills row[i:] with the variances in row i of R.
type rowVariances func(row []float64, i int)

func (d *factorFace) bartlettVariances(row []float64, i int) {
	df := d.degrees(i)
	row[i] = -df * math.Expm1(2*special.LogHalfStep(df/2))
	for j := i + 1; j < d.m; j++ {
		row[j] = 1
	}
}

// inverseBartlettVariances follows from rᵢⱼ = -Σₖ rᵢₖzₖⱼ/zⱼⱼ over k < j, and E 1/χ²(df) = 1/(df-2).
func (d *factorFace) inverseBartlettVariances(row []float64, i int) {
	df := d.degrees(i)
	squares := 1 / (df - 2)
	row[i] = (squares - math.Expm1(-2*special.LogHalfStep((df-1)/2))) / (df - 1)
	for j := i + 1; j < d.m; j++ {
		row[j] = squares / (d.degrees(j) - 2)
		squares += row[j]
	}
}

// scaleRows returns U with each row i multiplied by weight(i).
func (d *factorFace) scaleRows(dst *mat.TriDense, what string, weight func(i int) float64) (*mat.TriDense, error) {
	x := tri.NewUpper(d.m)
	for i := range d.m {
		w := weight(i)
		for j := i; j < d.m; j++ {
			x.Set(i, j, w*d.factor.At(i, j))
		}
	}
	return storeFactorMoment(dst, what, x)
}

func (d *factorFace) variance(dst *mat.TriDense, fill rowVariances) (*mat.TriDense, error) {
	variances, squares, row := tri.NewUpper(d.m), tri.NewUpper(d.m), make([]float64, d.m)
	for i := range d.m {
		fill(row, i)
		for j := i; j < d.m; j++ {
			variances.Set(i, j, row[j])
			squares.Set(i, j, d.factor.At(i, j)*d.factor.At(i, j))
		}
	}
	tri.Mul(squares, variances, squares)
	return storeFactorMoment(dst, "variance", squares)
}

func (d *factorFace) covariance(i, j, k, l int, fill rowVariances) (float64, error) {
	d.checkIndices(i, j, k, l)
	if i != k {
		return 0, nil
	}
	row, sum := make([]float64, d.m), 0.0
	fill(row, i)
	for t := i; t <= min(j, l); t++ {
		sum += row[t] * d.factor.At(t, j) * d.factor.At(t, l)
	}
	return finiteMoment("covariance", sum)
}

func storeFactorMoment(dst *mat.TriDense, what string, x *tri.Matrix) (*mat.TriDense, error) {
	if _, _, found := x.FindNotFinite(); found {
		return nil, overflowError(what)
	}
	dst = tri.TriDst("dst", dst, x.Order())
	x.StoreTri(dst)
	return dst, nil
}
