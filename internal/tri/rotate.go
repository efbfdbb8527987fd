package tri

// Rotate applies a Givens rotation to y and as much of x.
func Rotate(x, y []float64, cos, sin float64) {
	x = x[:len(y)]
	for i, v := range y {
		x[i], y[i] = cos*x[i]+sin*v, cos*v-sin*x[i]
	}
}
