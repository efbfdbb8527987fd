package tri

// loadRowsPortable reads row i from its diagonal entry, which is step entries
// after the one before; the step then shrinks.
func loadRowsPortable(m *Matrix, data []float64, step, shrink int) {
	n := m.rows
	clear(m.data[m.panelStart(m.panels-1):])
	for i, at := 0, 0; i < n; i, at, step = i+1, at+step, step-shrink {
		row, panel := data[at:at+n-i], i/Tile
		to := m.panelStart(panel) + i*Tile
		line := (*[Tile]float64)(m.data[to:])
		*line = [Tile]float64{}
		for row = row[copy(line[i%Tile:], row):]; len(row) > 0; {
			panel++
			to += panel * tileSize
			if len(row) < Tile {
				copy(m.data[to:], row)
				break
			}
			moveLine(m.data[to:], row)
			row = row[Tile:]
		}
	}
}

func storeRowsPortable(m *Matrix, data []float64, step int) {
	n := m.rows
	for i := range n {
		row, panel := data[i*step:i*step+n-i], i/Tile
		from := m.panelStart(panel) + i*Tile
		for row = row[copy(row, m.data[from+i%Tile:from+Tile]):]; len(row) > 0; {
			panel++
			from += panel * tileSize
			if len(row) < Tile {
				copy(row, m.data[from:])
				break
			}
			moveLine(row, m.data[from:])
			row = row[Tile:]
		}
	}
}

// moveLine goes through a variable, which spares the compiler a call to memmove.
func moveLine(to, from []float64) {
	line := [Tile]float64(from)
	*(*[Tile]float64)(to) = line
}
