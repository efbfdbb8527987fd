package mcmc

import (
	"math"
	"slices"
)

// Limits on the variance that a regression on earlier columns leaves in a
// column, as a share of the terms that cancelled to give it.
const (
	collinearShare = 1e-12 // well above the rounding in a scatter matrix of millions of rows
	roundingShare  = 1e-16
)

// A relation says that a column is a linear function of earlier ones.
type relation struct {
	column int
	others []int
}

// factorTolerance is collinearShare for a factor made by rotations, on the scale of standard deviations.
const factorTolerance = 1e-12

// findRelation regresses column j on the earlier ones, whose rows of the factor r
// are done, and reports whether the length that is left is lost in the terms.
func findRelation(r []float64, j int, left float64, norms, terms []float64, tolerance float64) (relation, bool) {
	width, size := len(norms), norms[j]
	for i := range j {
		terms[i] = r[i*width+j]
	}
	solve(r, width, terms[:j])
	for i := range j {
		terms[i] = math.Abs(terms[i]) * norms[i]
		size += terms[i]
	}
	found := relation{column: j}
	if left > tolerance*size {
		return found, false
	}
	for i, term := range terms[:j] {
		if term > tolerance*size {
			found.others = append(found.others, i)
		}
	}
	return found, true
}

// semidefiniteFactor returns an upper R with RᵀR = scatter. A column in which the
// earlier ones leave no more than the given share has a zero row, and a relation.
func semidefiniteFactor(scatter []float64, m int, share float64) (r []float64, relations []relation) {
	r = slices.Clone(scatter)
	sd, terms := make([]float64, m), make([]float64, m)
	for j := range m {
		sd[j] = math.Sqrt(scatter[j*m+j])
		found, ok := findRelation(r, j, math.Sqrt(r[j*m+j]), sd, terms, math.Sqrt(share))
		if !ok {
			eliminate(r, j, m, m)
			continue
		}
		relations = append(relations, found)
		// Until the end a unit pivot keeps this column out of later regressions.
		clear(r[j*m : (j+1)*m])
		r[j*m+j] = 1
	}
	for _, found := range relations {
		r[found.column*(m+1)] = 0
	}
	return r, relations
}

// root returns the rows of an upper triangular matrix whose Gram matrix is the scatter.
func (s *Stats) root() []float64 {
	r, _ := semidefiniteFactor(s.scatter, s.Dimension(), roundingShare)
	return r
}
