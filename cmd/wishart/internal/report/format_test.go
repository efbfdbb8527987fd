package report

import (
	"math"
	"strings"
	"testing"
)

func TestResolved(t *testing.T) {
	for _, c := range []struct {
		x, scale float64
		want     string
	}{
		{41.8765, 11, "41.9"}, {1e9 + 0.25, 0.4, "1000000000.250"}, {1.23456e-9, 2e-10, "1.235e-09"}, {1.23456e20, 3e19, "1.235e+20"},
		{-65.004, 0, "-65.00"}, {0, 0, "0"}, {0, 1e-9, "0.0e+00"}, {0.001, 5, "0.00"}, {math.NaN(), 1, "-"}, {2, math.NaN(), "2.000"},
	} {
		if got := resolved(c.x, c.scale); got != c.want {
			t.Errorf("resolved(%v, %v) = %s, want %s", c.x, c.scale, got, c.want)
		}
	}
}

func TestGridAlignsWideLetters(t *testing.T) {
	var text strings.Builder
	grid{{"身長", "1"}, {"é", "22"}}.writeTo(&text)
	if want := "\n身長   1\né     22\n"; text.String() != want {
		t.Errorf("got %q, want %q", text.String(), want)
	}
}
