//go:build noasm || !amd64

package tri

func flipTile(dst, src *tile)                              { flipTilePortable(dst, src) }
func transposeTile(dst, src *tile)                         { transposeTilePortable(dst, src) }
func sumSquares(data []float64) float64                    { return sumSquaresPortable(data) }
func loadRows(m *Matrix, data []float64, step, shrink int) { loadRowsPortable(m, data, step, shrink) }
func storeRows(m *Matrix, data []float64, step int)        { storeRowsPortable(m, data, step) }
