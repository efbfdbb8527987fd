package grad

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/wishart/wishart/dist"
)

// start returns a first guess at the unknowns.
func (s *spikeSearch) start(ctx context.Context) ([]float64, error) {
	above, bulk, err := s.locateBulk(ctx)
	if err != nil {
		return nil, err
	}
	x := make([]float64, s.Spikes, s.Spikes+1)
	for r := range x {
		value := s.target[r]
		if r >= above {
			value = s.target[len(s.target)-s.Spikes+r]
		}
		variance := value * value / float64(s.Observations)
		if s.aboveBulk {
			// The bulk adds about (1+aspect)·b² to a strong spike. The others start
			// near the detection limit, where they still have a gradient, and apart.
			faint := math.Sqrt(s.aspect()) / (1 + float64(r)/float64(s.Spikes))
			variance = max(variance-(1+s.aspect())*bulk*bulk, faint*bulk*bulk)
		}
		x[r] = math.Log(variance) / 2
	}
	if s.fitsBulk() {
		x = append(x, math.Log(bulk))
	}
	return x, nil
}

// locateBulk finds the run of targets that looks most like a spectrum without
// spikes. It returns the number of targets above that run, and a guess at the bulk.
func (s *spikeSearch) locateBulk(ctx context.Context) (above int, bulk float64, err error) {
	above, bulk = s.Spikes, s.BulkSD/s.unit
	length := len(s.target) - s.Spikes
	if length == 0 {
		return above, bulk, nil
	}
	// Each strong spike takes a variable and an observation away from the bulk.
	unspiked := dist.Spikes{Variables: s.Variables - s.Spikes, Observations: s.Observations - s.Spikes}
	plain, err := MeanSpectrum(ctx, unspiked, SpectrumOptions{Top: length, Draws: 16, Seed: s.Seed, Workers: s.Workers})
	if err != nil {
		return 0, 0, err
	}
	least := math.Inf(1)
	for first := s.Spikes; first == s.Spikes || first >= 0 && !s.aboveBulk; first-- {
		run, level := s.target[first:][:length], s.BulkSD/s.unit
		if s.fitsBulk() {
			level = max(floats.Dot(run, plain.Mean)/floats.Dot(plain.Mean, plain.Mean), leastRelativeSD)
		}
		var misfit float64
		for i, value := range run {
			expected := level * plain.Mean[i]
			misfit += math.Abs(value-expected) / (value + expected)
		}
		// Spikes are usually above the bulk, so a higher run must be clearly better.
		if misfit < least {
			above, bulk, least = first, level, 0.8*misfit-1e-9
		}
	}
	return above, bulk, nil
}
