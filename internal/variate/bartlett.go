package variate

import (
	"slices"

	"github.com/wishart/wishart/internal/tri"
)

// Bartlett draws upper triangular matrices with standard normal entries above
// a diagonal of χ variates. It is not safe for concurrent use.
type Bartlett struct {
	diagonal []Chi
	packed   []float64
	bands    bands
}

// Set chooses the order m and the degrees of freedom of the diagonal: nu, nu-1,
// …, nu-m+1, or the reverse if rising. It allocates only when m grows.
func (b *Bartlett) Set(m int, nu float64, rising bool) {
	b.diagonal = slices.Grow(b.diagonal[:0], m)[:m]
	for j := range b.diagonal {
		b.diagonal[j] = NewChi(nu - float64(j))
	}
	if rising {
		slices.Reverse(b.diagonal)
	}
}

// Draw fills z, an upper matrix of order m.
func (b *Bartlett) Draw(z *tri.Matrix, s *Stream) {
	m := len(b.diagonal)
	if m >= bandedOrder {
		b.bands.fill(z, s)
		for j := range m {
			chi := &b.diagonal[j]
			z.Set(j, j, chi.settle(chi.slope*z.At(j, j), s.Uniform(), s))
		}
		return
	}
	n := roundUpRun(m * (m + 1) / 2)
	if cap(b.packed) < n {
		b.packed = make([]float64, n)
	}
	packed := b.packed[:n]
	s.Normals(packed)
	// The normals on the diagonal are the first proposals of its χ variates.
	local := *s
	for j, at := 0, 0; j < m; j, at = j+1, at+m-j {
		var word uint64
		word, local = local.next()
		chi := &b.diagonal[j]
		if t, uniform := chi.slope*packed[at], toUniform(word); chi.surelyKept(t, uniform) && chi.power == 0 {
			packed[at] = chi.value(t)
		} else {
			*s = local
			packed[at] = chi.settle(t, uniform, s)
			local = *s
		}
	}
	*s = local
	z.LoadPacked(packed)
}
