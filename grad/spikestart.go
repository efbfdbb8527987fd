package grad

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wishart/wishart/dist"
)

// A bulkGuess takes a run of the targets for the bulk, and the others for spikes.
type bulkGuess struct {
	above      int // the number of targets above the run
	sd, misfit float64
}

// starts returns first guesses at the unknowns. A search seldom takes a spike
// across the bulk, so each likely way of placing them gets its own.
func (s *spikeSearch) starts(ctx context.Context) ([][]float64, error) {
	guesses, err := s.guessBulk(ctx)
	if err != nil {
		return nil, err
	}
	// Spikes are usually above the bulk, so that is always tried, and first.
	usual, others := guesses[0], guesses[1:]
	slices.SortStableFunc(others, func(a, b bulkGuess) int { return cmp.Compare(a.misfit, b.misfit) })
	starts := [][]float64{s.start(usual)}
	for _, g := range others[:min(2, len(others))] {
		if g.misfit < 2*min(usual.misfit, others[0].misfit) {
			starts = append(starts, s.start(g))
		}
	}
	return starts, nil
}

func (s *spikeSearch) start(bulk bulkGuess) []float64 {
	x := make([]float64, s.Spikes, s.Spikes+1)
	for r := range x {
		value := s.target[r]
		if r >= bulk.above {
			value = s.target[len(s.target)-s.Spikes+r]
		}
		variance := value * value / float64(s.Observations)
		if s.aboveBulk {
			// The bulk adds about (1+aspect)·b² to a strong spike. The others start
			// near the detection limit, where they still have a gradient, and apart.
			faint := math.Sqrt(s.aspect()) / (1 + float64(r)/float64(s.Spikes))
			variance = max(variance-(1+s.aspect())*bulk.sd*bulk.sd, faint*bulk.sd*bulk.sd)
		}
		x[r] = math.Log(variance) / 2
	}
	if s.fitsBulk() {
		x = append(x, math.Log(bulk.sd))
	}
	return x
}

// guessBulk compares each run of targets that may be the bulk, the lowest first,
// with a spectrum without spikes.
func (s *spikeSearch) guessBulk(ctx context.Context) ([]bulkGuess, error) {
	length := len(s.target) - s.Spikes
	if length == 0 {
		return []bulkGuess{{above: s.Spikes, sd: s.BulkSD / s.unit}}, nil
	}
	// Each strong spike takes a variable and an observation away from the bulk.
	unspiked := dist.Spikes{Variables: s.Variables - s.Spikes, Observations: s.Observations - s.Spikes}
	plain, err := MeanSpectrum(ctx, unspiked, SpectrumOptions{Top: length, Draws: 16, Seed: s.Seed, Workers: s.Workers})
	if err != nil {
		return nil, err
	}
	var guesses []bulkGuess
	for above := s.Spikes; above == s.Spikes || above >= 0 && !s.aboveBulk; above-- {
		g, run := bulkGuess{above: above, sd: s.BulkSD / s.unit}, s.target[above:][:length]
		if s.fitsBulk() {
			g.sd = max(floats.Dot(run, plain.Mean)/floats.Dot(plain.Mean, plain.Mean), s.leastRelativeSD())
		}
		// Each target is allowed a tenth of its spread, so that no run is perfect by chance.
		for i, value := range run {
			expected := g.sd * plain.Mean[i]
			g.misfit += (math.Abs(value-expected) + g.sd*plain.Spread[i]/10) / (value + expected)
		}
		guesses = append(guesses, g)
	}
	return guesses, nil
}
