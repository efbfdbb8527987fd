package dist_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A layout is one way to store a draw, as the battery sees it.
type layout[T any] struct {
	name  string
	empty func() T
	size  func(x T) (rows, cols int)
	// view returns a value inside larger, NaN-filled storage. Only a full matrix uses cols.
	view func(rows, cols int) (x T, storage []float64)
	// entries lists the entries in use. A lower factor's come in the order of its transpose's.
	entries func(x T) []*float64
}

func (l layout[T]) values(x T) (values []float64) {
	for _, entry := range l.entries(x) {
		values = append(values, *entry)
	}
	return values
}

func layoutsOf[T any]() []layout[T] {
	for _, candidate := range []any{
		[]layout[*mat.SymDense]{symLayout},
		[]layout[*mat.TriDense]{triLayout(mat.Upper), triLayout(mat.Lower)},
		[]layout[*mat.Dense]{denseLayout},
		[]layout[[]float64]{sliceLayout},
	} {
		if layouts, match := candidate.([]layout[T]); match {
			return layouts
		}
	}
	panic("the battery has no layout for this type of draw")
}

func nanStorage(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

func triangleEntries(data []float64, n, rowStep, colStep int) (entries []*float64) {
	for i := range n {
		for j := i; j < n; j++ {
			entries = append(entries, &data[i*rowStep+j*colStep])
		}
	}
	return entries
}

var symLayout = layout[*mat.SymDense]{
	name:  "symmetric",
	empty: func() *mat.SymDense { return new(mat.SymDense) },
	size:  (*mat.SymDense).Dims,
	view: func(n, _ int) (*mat.SymDense, []float64) {
		storage := nanStorage((n + 3) * (n + 3))
		return mat.NewSymDense(n+3, storage).SliceSym(1, n+1).(*mat.SymDense), storage
	},
	entries: func(x *mat.SymDense) []*float64 {
		raw := x.RawSymmetric()
		return triangleEntries(raw.Data, raw.N, raw.Stride, 1)
	},
}

func triLayout(kind mat.TriKind) layout[*mat.TriDense] {
	return layout[*mat.TriDense]{
		name:  map[mat.TriKind]string{mat.Upper: "upper", mat.Lower: "lower"}[kind],
		empty: func() *mat.TriDense { return new(mat.TriDense) },
		size:  (*mat.TriDense).Dims,
		view: func(n, _ int) (*mat.TriDense, []float64) {
			storage := nanStorage((n + 3) * (n + 3))
			return mat.NewTriDense(n+3, kind, storage).SliceTri(1, n+1).(*mat.TriDense), storage
		},
		entries: func(x *mat.TriDense) []*float64 {
			raw := x.RawTriangular()
			if kind == mat.Lower {
				return triangleEntries(raw.Data, raw.N, 1, raw.Stride)
			}
			return triangleEntries(raw.Data, raw.N, raw.Stride, 1)
		},
	}
}

var denseLayout = layout[*mat.Dense]{
	name:  "full",
	empty: func() *mat.Dense { return new(mat.Dense) },
	size:  (*mat.Dense).Dims,
	view: func(rows, cols int) (*mat.Dense, []float64) {
		storage := nanStorage((rows + 3) * (cols + 3))
		return mat.NewDense(rows+3, cols+3, storage).Slice(1, rows+1, 1, cols+1).(*mat.Dense), storage
	},
	entries: func(x *mat.Dense) (entries []*float64) {
		for i := range x.RawMatrix().Rows {
			entries = append(entries, sliceLayout.entries(x.RawRowView(i))...)
		}
		return entries
	},
}

var sliceLayout = layout[[]float64]{
	name:  "vector",
	empty: func() []float64 { return []float64{} },
	size:  func(x []float64) (rows, cols int) { return len(x), 1 },
	view: func(n, _ int) (x, storage []float64) {
		storage = nanStorage(n + 9)
		return storage[1 : n+1], storage
	},
	entries: func(x []float64) (entries []*float64) {
		for i := range x {
			entries = append(entries, &x[i])
		}
		return entries
	},
}

// arguments hands a constructor strided copies of its parameters, with NaN in
// all storage that it must not read, and keeps watch on them.
type arguments struct{ storage, original [][]float64 }

func watched[T any](in *arguments, l layout[T], rows, cols int, values []float64) T {
	x, storage := l.view(rows, cols)
	for i, entry := range l.entries(x) {
		*entry = values[i]
	}
	in.storage, in.original = append(in.storage, storage), append(in.original, slices.Clone(storage))
	return x
}

func watchedCopy[T any](in *arguments, l layout[T], x T) T {
	rows, cols := l.size(x)
	return watched(in, l, rows, cols, l.values(x))
}

func (in *arguments) sym(s *mat.SymDense) *mat.SymDense { return watchedCopy(in, symLayout, s) }
func (in *arguments) dense(a *mat.Dense) *mat.Dense     { return watchedCopy(in, denseLayout, a) }
func (in *arguments) slice(x []float64) []float64       { return watchedCopy(in, sliceLayout, x) }

func (in *arguments) tri(t *mat.TriDense) *mat.TriDense {
	_, kind := t.Triangle()
	return watchedCopy(in, triLayout(kind), t)
}

func (in *arguments) changed() bool {
	sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	return !slices.EqualFunc(slices.Concat(in.storage...), slices.Concat(in.original...), sameBits)
}

func (in *arguments) spoil() {
	for _, storage := range in.storage {
		copy(storage, nanStorage(len(storage)))
	}
}
