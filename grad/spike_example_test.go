package grad_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
	"github.com/wishart/wishart/grad"
)

func ExampleSpikePath() {
	s := dist.Spikes{Variables: 1000, Observations: 10, SD: []float64{100, 30}}
	path, err := grad.NewSpikePath(s, 3, rand.NewPCG(1, 2))
	if err != nil {
		log.Fatal(err)
	}
	values, jacobian := path.Rand(nil, nil)
	for l, value := range values {
		fmt.Printf("%5.1f has derivatives %5.2f in the spikes and the bulk\n", value, jacobian.RawRowView(l))
	}
	// Output:
	// 357.6 has derivatives [ 3.54  0.02  2.84] in the spikes and the bulk
	//  72.3 has derivatives [ 0.00  1.95 13.70] in the spikes and the bulk
	//  33.8 has derivatives [ 0.00  0.00 33.80] in the spikes and the bulk
}

func ExampleSpectrum() {
	s := dist.Spikes{Variables: 1000, Observations: 10, SD: []float64{30}}
	spectrum, err := grad.MeanSpectrum(context.Background(), s, grad.SpectrumOptions{Top: 2, Draws: 500})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %.2f ± %.2f\n", spectrum.Mean, spectrum.StdErr)
	fmt.Printf("derivative in the spike %.2f\n", mat.Col(nil, 0, spectrum.Jacobian))
	// Output:
	// mean [97.69 34.04] ± [0.90 0.02]
	// derivative in the spike [2.90 0.00]
}

func ExampleSpectrumOptions() {
	s := dist.Spikes{Variables: 100, Observations: 5, SD: []float64{8}}
	for _, workers := range []int{1, 8} {
		spectrum, err := grad.MeanSpectrum(context.Background(), s, grad.SpectrumOptions{Top: 1, Draws: 200, Seed: 7, Workers: workers})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("Workers = %d: %.6f\n", workers, spectrum.Mean[0])
	}
	// Output:
	// Workers = 1: 20.223274
	// Workers = 8: 20.223274
}

func ExampleSpikeFit() {
	fit, err := grad.FitSpikes(context.Background(), grad.SpikeProblem{
		Singular:  []float64{262, 95, 34.1, 32.6, 31.2, 30.3},
		Variables: 1000, Observations: 6, Spikes: 2, Draws: 500,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: SD %.0f, bulk %.2f\n", fit.Stop, fit.Spikes.SD, fit.Spikes.BulkSD)
	within := 0
	for l, target := range fit.Target {
		if math.Abs(target-fit.Fitted[l]) < 2*fit.Spread[l] {
			within++
		}
	}
	fmt.Printf("%d of %d targets are within two spreads\n", within, len(fit.Target))
	// Output:
	// converged: SD [111 43], bulk 1.02
	// 6 of 6 targets are within two spreads
}

func ExampleSpikeProblem() {
	// Only the top value is known, and the level of the noise.
	p := grad.SpikeProblem{Singular: []float64{120}, Variables: 5000, Observations: 20, Spikes: 1, BulkSD: 1, Draws: 200}
	fit, err := grad.FitSpikes(context.Background(), p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("SD %.0f; spikes above %.1f can be seen\n", fit.Spikes.SD[0], fit.DetectionLimit)
	// Output:
	// SD 22; spikes above 4.1 can be seen
}

func ExampleSpikeStop() {
	p := grad.SpikeProblem{Singular: []float64{50, 48, 12, 11}, Variables: 100, Observations: 4, Spikes: 2, Draws: 100}
	for _, p.MaxIterations = range []int{1, 100} {
		fit, err := grad.FitSpikes(context.Background(), p)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(fit.Stop == grad.SpikeConverged, fit.Stop)
	}
	// Output:
	// false not converged: reached the iteration limit
	// true converged
}
