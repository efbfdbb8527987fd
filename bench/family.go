package main

import (
	"errors"
	"math/rand/v2"
	"runtime"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
)

func init() {
	suites = append(suites,
		suite{"noncentral", "the cost of a noncentral Wishart draw, in central draws", noncentralAgainstCentral},
		suite{"singular", "a generalized inverse Wishart draw against a dense SVD pseudo-inverse", singularAgainstSVD},
		suite{"family-growth", "how the singular, noncentral and matrix distributions grow with the order", familyGrowth})
}

// ofRank returns a semidefinite matrix of order m.
func ofRank(m, rank int) *mat.SymDense {
	rng, factor := rand.New(rand.NewPCG(1, 2)), mat.NewDense(m, rank, nil)
	factor.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, factor)
	var s mat.SymDense
	s.SymOuterK(1, factor)
	return &s
}

func noncentralAgainstCentral() error {
	orders := []int{6, 50, 200}
	full, half, one := func(m int) int { return m }, func(m int) int { return m / 2 }, func(int) int { return 1 }
	central, allocations := drawJob(dist.NewWishart), 0.0
	printOrderHeader(orders)
	printOrderRow("central draw", orders, func(m int) string { return formatTime(seconds(central(m))) })
	for _, c := range []struct {
		title                string
		times, plus          float64 // ν = times·m + plus
		sigmaRank, thetaRank func(m int) int
	}{
		{"ν = m + 0.3, Θ of rank 1 (direct)", 1, 0.3, full, one},
		{"ν = m, Θ of full rank (direct)", 1, 0, full, full},
		{"ν = 2m + 0.3, Θ of full rank (direct)", 2, 0.3, full, full},
		{"the same, Σ of rank m/2 (direct)", 2, 0.3, half, full},
		{"ν = m - 0.7, Θ of rank 1", 1, -0.7, full, one},
		{"ν = m - 0.7, Θ of full rank", 1, -0.7, full, full},
		{"the same, Σ of rank m/2", 1, -0.7, half, full},
	} {
		printOrderRow(c.title, orders, func(m int) string {
			d := built(dist.NewNoncentralWishart(c.times*float64(m)+c.plus, ofRank(m, c.sigmaRank(m)), ofRank(m, c.thetaRank(m)), rand.NewPCG(1, 2)))
			dst := mat.NewSymDense(m, nil)
			draw := func() { d.Rand(dst) }
			allocations = max(allocations, testing.AllocsPerRun(10, draw))
			return formatRatio(alternate(draw, central(m)))
		})
	}
	printHeader("Most allocations in a draw")
	printRow(strconv.FormatFloat(allocations, 'g', -1, 64))

	printHeader("Noncentrality of a χ² with 0.5 degrees of freedom", "Draw")
	for _, noncentrality := range []float64{1, 1e3, 1e6, 1e12} {
		d := built(dist.NewNoncentralWishart(0.5, mat.NewDiagDense(1, []float64{1}), mat.NewDiagDense(1, []float64{noncentrality}), rand.NewPCG(1, 2)))
		dst := mat.NewSymDense(1, nil)
		printRow(strconv.FormatFloat(noncentrality, 'g', -1, 64), formatTime(seconds(func() { d.Rand(dst) })))
	}
	return nil
}

func singularAgainstSVD() error {
	const m, n = 1000, 10
	peer, err := runSciPy("pinv.py", strconv.Itoa(m), strconv.Itoa(n))
	if err != nil {
		return err
	}
	// gonum is charged for the SVD alone, and neither peer for drawing the matrix.
	scatter, converged := ofRank(m, n), false
	gonum := slowSeconds(func() { converged = new(mat.SVD).Factorize(scatter, mat.SVDThin) })
	if !converged {
		return errors.New("gonum's SVD did not converge")
	}
	printHeader("m = 1000, n = 10", "Time", "SciPy's pinv ("+formatTime(peer["pinv"])+")", "gonum's SVD ("+formatTime(gonum)+")")
	report := func(title string, draw func()) {
		ours := seconds(draw)
		printRow(title, formatTime(ours), formatRatio(peer["pinv"], ours), formatRatio(gonum, ours))
	}
	matrix, factor := mat.NewSymDense(m, nil), mat.NewDense(n, m, nil)
	d := built(dist.NewGeneralizedInverseWishart(n, dist.Scale(denseScale(m)), rand.NewPCG(1, 2)))
	report("Rand", func() { d.Rand(matrix) })
	report("RandFactor", func() { d.RandFactor(factor) })
	return nil
}

func familyGrowth() error {
	printHeader("From m = 100 to 1000", "Constructor", "Draw", "Memory", "A draw's arithmetic")
	for _, c := range []struct {
		title, arithmetic string
		build             func(s *mat.SymDense, m int) (draw func())
	}{
		{"NoncentralWishart, by rotations", "1000×", func(s *mat.SymDense, m int) func() {
			return repeatDraw(built(dist.NewNoncentralWishart(float64(m)-0.7, s, s, nil)))
		}},
		{"PseudoWishart, n = 10", "100×", func(s *mat.SymDense, _ int) func() {
			return repeatDraw(built(dist.NewPseudoWishart(10, dist.Scale(s), nil)))
		}},
		{"GeneralizedInverseWishart, n = m/2", "1000×", func(s *mat.SymDense, m int) func() {
			return repeatDraw(built(dist.NewGeneralizedInverseWishart(m/2, dist.Scale(s), nil)))
		}},
		{"MatrixT, m×m", "1000×", func(s *mat.SymDense, _ int) func() {
			return repeatDraw(built(dist.NewMatrixT(5, s, dist.Scale(s), dist.Scale(s), nil)))
		}},
	} {
		var construct, draws, memory [2]float64
		for i, m := range []int{100, 1000} {
			s := denseScale(m)
			construct[i] = slowSeconds(func() { c.build(s, m) })
			before := liveBytes()
			draw := c.build(s, m)
			draws[i] = slowSeconds(draw)
			memory[i] = liveBytes() - before
			runtime.KeepAlive(draw)
			runtime.KeepAlive(s)
		}
		printRow(c.title, formatRatio(construct[1], construct[0]), formatRatio(draws[1], draws[0]), formatRatio(memory[1], memory[0]), c.arithmetic)
	}
	return nil
}
