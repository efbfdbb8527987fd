package dist_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/wishart/wishart/dist"
)

func ExampleSpikedWishart() {
	// The top five eigenvalues of GGᵀ, for 20,000 genes and 50 samples.
	s := dist.Spikes{Variables: 20_000, Observations: 50, SD: []float64{100, 30, 10}}
	d, err := dist.NewSpikedWishart(s, 5, rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f\n", d.Rand(nil))
	// Output:
	// [483229 72917 24636 21906 21696]
}

func ExampleSpikes() {
	// With no spikes, the singular values lie near BulkSD·(√Variables ± √Observations).
	noise := dist.Spikes{Variables: 1e8, Observations: 100, BulkSD: 2}
	d, err := dist.NewSpikedWishart(noise, 0, rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	singular := d.RandSingular(nil)
	fmt.Printf("%d values from %.0f to %.0f\n", len(singular), singular[99], singular[0])
	// Output:
	// 100 values from 19981 to 20018
}
