//go:build noasm || !amd64

package tri

func factorTile(t *tile, reciprocals *[Tile]float64, from, to int) {
	factorTilePortable(t, reciprocals, from, to)
}

func flipTile(dst, src *tile)                              { flipTilePortable(dst, src) }
func transposeTile(dst, src *tile)                         { transposeTilePortable(dst, src) }
func sumSquares(data []float64) float64                    { return sumSquaresPortable(data) }
func loadRows(m *Matrix, data []float64, step, shrink int) { loadRowsPortable(m, data, step, shrink) }
func storeRows(m *Matrix, data []float64, step int)        { storeRowsPortable(m, data, step) }

// Only amd64 has quad sweeps.

func runQuads(operation, *Matrix, *Matrix, *Matrix) bool       { return false }
func sumSquaresSolveRightInQuads(_, _ *Matrix) (float64, bool) { return 0, false }
func factorInQuads(*Matrix) bool                               { return false }
func flipInQuads(_, _ *Matrix) int                             { return 0 }
