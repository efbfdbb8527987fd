package dist_test

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
)

func errorOf[T any](_ T, err error) error { return err }

func wantFamilyError(t *testing.T, err, want error, words ...string) {
	t.Helper()
	if !errors.Is(err, want) || slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(err.Error(), word) }) {
		t.Errorf("error = %v, want %q with the words %q", err, want, words)
	}
}

// claimedOrder is a matrix that must be refused on its size, before an entry is read.
type claimedOrder int

func (n claimedOrder) Dims() (rows, cols int) { return int(n), int(n) }
func (n claimedOrder) SymmetricDim() int      { return int(n) }
func (n claimedOrder) T() mat.Matrix          { return n }
func (claimedOrder) At(int, int) float64      { panic("an entry was read") }

func TestFamilyLimits(t *testing.T) {
	one := dist.Scale(diagonalSym(1))
	for _, huge := range []claimedOrder{16385, math.MaxInt} {
		for _, err := range []error{
			errorOf(dist.NewPseudoWishart(1, dist.Scale(huge), nil)),
			errorOf(dist.NewGeneralizedInverseWishart(1, dist.InverseScale(huge), nil)),
			errorOf(dist.NewNoncentralWishart(1e20, huge, huge, nil)),
			errorOf(dist.NewNoncentralWishart(1, diagonalSym(1), huge, nil)),
			errorOf(dist.NewMatrixNormal(huge, one, one, nil)),
			errorOf(dist.NewMatrixT(1, diagonalSym(1), one, dist.Scale(huge), nil)),
		} {
			wantFamilyError(t, err, dist.ErrTooLarge, "limit")
		}
	}
}

func TestFamilyRefusesScalesBeyondFloat64(t *testing.T) {
	tiny, large := dist.InverseScale(diagonalSym(1, 1e-305)), dist.Scale(diagonalSym(1, 1e300))
	wantFamilyError(t, errorOf(dist.NewPseudoWishart(1, tiny, nil)), dist.ErrNotFinite, "inverse scale", "overflow")
	wantFamilyError(t, errorOf(dist.NewGeneralizedInverseWishart(1, tiny, nil)), dist.ErrNotFinite, "overflow")
	wantFamilyError(t, errorOf(dist.NewMatrixNormal(mat.NewDense(2, 2, nil), large, tiny, nil)), dist.ErrNotFinite, "overflow")
	collinear := dist.InverseScaleCholesky(mat.NewTriDense(3, mat.Upper, []float64{1, 1, 1, 0, 1e-20, 0, 0, 0, 1e-20}))
	wantFamilyError(t, errorOf(dist.NewGeneralizedInverseWishart(2, collinear, nil)), dist.ErrNotPositiveDefinite, "near singular")
}

// familyInput makes arguments that are often valid, and often extreme.
type familyInput struct{ *rand.Rand }

func (in familyInput) number() float64 {
	switch in.IntN(4) {
	case 0:
		return []float64{0, -1, 5e-324, 1e-310, 1e-160, 1e160, math.MaxFloat64, math.Inf(1), math.NaN()}[in.IntN(9)]
	case 1:
		return math.Pow(10, 600*in.Float64()-300)
	case 2:
		return float64(in.IntN(12))
	}
	return 12 * in.Float64()
}

func (in familyInput) sym(m int) *mat.SymDense {
	f := gaussianDense([]int{1 + in.IntN(m), m + 2}[in.IntN(2)], m, in.Rand)
	for range in.IntN(3) {
		column, unit := f.ColView(in.IntN(m)).(*mat.VecDense), math.Sqrt(in.number())
		column.ScaleVec(unit, column)
	}
	s := mat.NewSymDense(m, nil)
	s.SymOuterK([]float64{1, in.number()}[in.IntN(2)], f.T())
	if in.IntN(8) == 0 {
		s.SetSym(in.IntN(m), in.IntN(m), in.number())
	}
	return s
}

func (in familyInput) scale(m int) dist.ScaleParam {
	s := in.sym(m)
	u := mat.NewTriDense(m, mat.Upper, s.RawSymmetric().Data)
	return []dist.ScaleParam{dist.Scale(s), dist.InverseScale(s), dist.ScaleCholesky(u), dist.InverseScaleCholesky(u)}[in.IntN(4)]
}

// familyAccepted fails unless err is nil or wraps a sentinel.
func familyAccepted(t *testing.T, err error) bool {
	t.Helper()
	sentinels := []error{nil, dist.ErrDegreesOfFreedom, dist.ErrNotFinite, dist.ErrNotPositiveDefinite, dist.ErrOutOfRange, dist.ErrUndefined}
	if !slices.ContainsFunc(sentinels, func(sentinel error) bool { return errors.Is(err, sentinel) }) {
		t.Errorf("unexpected error: %v", err)
	}
	return err == nil
}

func familyNoNaN(t *testing.T, what string, x mat.Matrix) {
	t.Helper()
	if slices.ContainsFunc(mat.DenseCopyOf(x).RawMatrix().Data, math.IsNaN) {
		t.Errorf("%s holds NaN", what)
	}
}

func familyDrawAndDensity[T mat.Matrix](t *testing.T, what string, d dist.Distribution[T]) {
	t.Helper()
	var x T
	x = d.Rand(x)
	familyNoNaN(t, what, x)
	if got := d.LogProb(x); !(got <= math.MaxFloat64) {
		t.Errorf("log density of %s = %v", what, got)
	}
}

func FuzzFamilyConstructors(f *testing.F) {
	for seed := range familyDraws(2000) {
		f.Add(uint64(seed))
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		in := familyInput{rand.New(rand.NewPCG(5, seed))}
		m, n := 1+in.IntN(10), 1+in.IntN(4)
		if d, err := dist.NewNoncentralWishart(in.number(), in.sym(m), in.sym(m), in); familyAccepted(t, err) {
			familyNoNaN(t, "a noncentral draw", d.Rand(nil))
			familyNoNaN(t, "a noncentral factor", d.RandCholesky(nil))
			if value, err := d.CharacteristicFunction(in.sym(m)); familyAccepted(t, err) && !(cmplx.Abs(value) <= 1+1e-12) {
				t.Errorf("characteristic function = %v", value)
			}
			if value, err := d.LaplaceTransform(in.sym(m)); familyAccepted(t, err) && !(value >= 0 && value <= math.MaxFloat64) {
				t.Errorf("Laplace transform = %v", value)
			}
		}
		if d, err := dist.NewPseudoWishart(n, in.scale(m), in); familyAccepted(t, err) {
			familyDrawAndDensity(t, "a pseudo-Wishart draw", d)
		}
		if d, err := dist.NewGeneralizedInverseWishart(n, in.scale(m), in); familyAccepted(t, err) {
			familyDrawAndDensity(t, "a generalized inverse draw", d)
		}
		mu := gaussianDense(n, m, in.Rand)
		mu.Set(0, 0, in.number())
		if d, err := dist.NewMatrixNormal(mu, in.scale(n), in.scale(m), in); familyAccepted(t, err) {
			familyDrawAndDensity(t, "a matrix normal draw", d)
		}
		if d, err := dist.NewMatrixT(in.number(), mu, in.scale(n), in.scale(m), in); familyAccepted(t, err) {
			familyDrawAndDensity(t, "a matrix t draw", d)
		}
	})
}
