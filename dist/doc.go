// Package dist has distributions of random covariance matrices and their relatives.
//
// A constructor checks its parameters, copies them and factors them once. Below,
// m is the order of a matrix and nu, or ν, the degrees of freedom. An upper
// Cholesky factor U stands for UᵀU, and a lower one L for LLᵀ.
//
// # Which type
//
// [Wishart] and [InverseWishart] draw positive definite matrices, and
// [CholeskyWishart] and [CholeskyInverseWishart] their factors. [PseudoWishart]
// and [GeneralizedInverseWishart] are their singular counterparts, and
// [NoncentralWishart] allows the underlying normals a mean. [MatrixNormal] and
// [MatrixT] draw rectangular matrices, [SpikedWishart] eigenvalues, and
// [SparseNormal] long vectors.
//
// # Limits
//
// A dense matrix has an order of at most 16384, or 4096 on a 32-bit system; past
// that a constructor returns [ErrTooLarge]. A moment that does not exist is
// [ErrUndefined], and one beyond the range of float64 is [ErrNotFinite].
//
// # Destinations
//
// A method that takes dst fills and returns it. A nil or empty dst is
// allocated; given one, Rand and LogProb do not allocate. A dst or a point of
// the wrong size panics with both sizes. Arguments are never changed, strided
// views work, and an unused triangle is neither read nor written.
//
// # Randomness
//
// The source given to a constructor is the only entropy, and nil means the
// global one. Nothing is buffered between draws, so reseeding the source
// repeats them. One seed gives the same draws on every CPU, up to rounding.
//
// # Concurrency
//
// LogProb and the moments are safe for concurrent use. Rand is not: give each
// goroutine a Clone, or call [RandBatch]. Set must not run beside any other
// method. From an order of about 400, one draw or density uses all cores.
package dist

// Sampler is a distribution that can be drawn from.
type Sampler[T any] interface {
	// Rand fills dst with a draw and returns it. A nil or empty dst is allocated.
	Rand(dst T) T
	// Dimension returns the order of a matrix, or the length of a vector.
	Dimension() int
}

// Distribution is a Sampler with a density.
type Distribution[T any] interface {
	Sampler[T]
	// LogProb returns the normalized log density, or -Inf outside the support.
	LogProb(x T) float64
}
