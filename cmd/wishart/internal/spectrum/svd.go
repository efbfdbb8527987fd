package spectrum

import (
	"errors"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"
)

// singularValues folds the longer side of a, a block at a time, into a triangle
// with the same singular values. So a is never copied, and small values keep the
// digits that they would lose in a Gram matrix.
func singularValues(a mat.Matrix, progress func(done, total int)) ([]float64, error) {
	const blockLength = 256
	short, long := a.Dims()
	if short > long {
		a, short, long = a.T(), long, short
	}
	triangle, storage := mat.NewDense(short, short, nil), make([]float64, short*blockLength)
	for start := 0; start < long; start += blockLength {
		length := min(blockLength, long-start)
		block := mat.NewDense(short, length, storage[:short*length])
		for i := range short {
			row := block.RawRowView(i)
			for k := range row {
				row[k] = a.At(i, start+k)
			}
		}
		absorb(triangle, block)
		progress(start+length, long)
	}
	var svd mat.SVD
	if !svd.Factorize(triangle, mat.SVDNone) {
		return nil, errors.New("the singular values of the matrix did not converge")
	}
	return svd.Values(nil), nil
}

// absorb replaces an upper triangle R by the one with RᵀR + BBᵀ as its square,
// by Householder reflections that skip R's zeros. It overwrites B.
func absorb(triangle, block *mat.Dense) {
	order, length := block.Dims()
	for i := range order {
		r, v := triangle.RawRowView(i), block.RawRowView(i)
		var tau float64
		r[i], tau = gonum.Implementation{}.Dlarfg(length+1, r[i], v, 1)
		for j := i + 1; j < order; j++ {
			other := block.RawRowView(j)
			along := tau * (r[j] + floats.Dot(v, other))
			r[j] -= along
			floats.AddScaled(other, -along, v)
		}
	}
}
