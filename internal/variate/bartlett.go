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
	b.packed = slices.Grow(b.packed[:0], m*(m+1)/2)[:m*(m+1)/2]
	s.Normals(b.packed)
	for j, at := 0, 0; j < m; j, at = j+1, at+m-j {
		b.packed[at] = b.diagonal[j].Draw(s)
	}
	z.LoadPacked(b.packed)
}
