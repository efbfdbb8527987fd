package tri

func runStrip(k kernel, s *strip) { stripPortable(k, s) }

func factorTile(t *tile, reciprocals *[Tile]float64, from, to int) uint {
	return factorTilePortable(t, reciprocals, from, to)
}

func flipTile(dst, src *tile)                              { flipTilePortable(dst, src) }
func transposeTile(dst, src *tile)                         { transposeTilePortable(dst, src) }
func sumSquares(data []float64) float64                    { return sumSquaresPortable(data) }
func loadRows(m *Matrix, data []float64, step, shrink int) { loadRowsPortable(m, data, step, shrink) }
func storeRows(m *Matrix, data []float64, step int)        { storeRowsPortable(m, data, step) }
