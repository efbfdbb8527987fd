package dist_test

import (
	"math/rand/v2"
	"testing"

	"github.com/wishart/wishart/dist"
)

func TestSpikedWishartPassesTheBattery(t *testing.T) {
	for _, top := range []int{0, 2} {
		samplerBattery(t, func(in *arguments, src rand.Source) *dist.SpikedWishart {
			return ok(dist.NewSpikedWishart(dist.Spikes{Variables: 40, Observations: 12, SD: in.slice([]float64{5, 3})}, top, src))
		})
	}
}
