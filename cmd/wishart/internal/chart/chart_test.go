package chart

import (
	"strings"
	"testing"
)

func TestTicksTellValuesApart(t *testing.T) {
	for _, c := range []struct {
		low, high float64
		want      string
	}{
		{-1, 1, "-1.0 -0.5 0.0 0.5 1.0"},
		{1e9 - 0.25, 1e9 + 0.25, "999999999.8 999999999.9 1000000000.0 1000000000.1 1000000000.2"},
		{0.9e-20, 1.7e-20, "1e-20 1.2e-20 1.4e-20 1.6e-20"},
		{1e30, 9e30, "2e+30 4e+30 6e+30 8e+30"},
	} {
		var labels []string
		for _, tick := range (roundTicks{count: 4}).Ticks(c.low, c.high) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("from %v to %v: got %s, want %s", c.low, c.high, got, c.want)
		}
	}
}
