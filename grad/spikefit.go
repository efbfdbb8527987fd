package grad

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/dist"
	"github.com/wishart/wishart/internal/lm"
)

// SpikeFit is the result of [FitSpikes].
type SpikeFit struct {
	// Spikes is the fitted model, with SD largest first.
	Spikes dist.Spikes
	// Target has the singular values to match, and Fitted their means under the
	// model. Spread is the standard deviation of each across draws: a model that
	// suits the data has most targets within two of these. StdErr is the Monte
	// Carlo standard error of each fitted value.
	Target, Fitted, Spread, StdErr []float64
	// SquaredError is the sum of (Fitted-Target)². MonteCarloError is the sum of
	// StdErr²: about how much of SquaredError more draws could remove.
	SquaredError, MonteCarloError float64
	// DetectionLimit is BulkSD·√(1+√(Variables/Observations)). A spike below it does
	// not stand clear of the bulk, and the top of a spectrum says little about its
	// size. It is 0 if every variable is spiked.
	DetectionLimit float64
	// Draws is the number of draws in each mean, and Iterations the number of steps
	// tried, whether accepted or rejected.
	Draws, Iterations int
	// Stop says why the search ended. Unless it is SpikeConverged, the fit is only the best so far.
	Stop SpikeStop
}

// SpikeStop says why [FitSpikes] stopped.
type SpikeStop int

// The reasons to stop.
const (
	// SpikeInterrupted goes with an error, such as that of the context.
	SpikeInterrupted = SpikeStop(lm.Failed)
	// SpikeConverged means that the next step would change no standard deviation by more than Tolerance.
	SpikeConverged = SpikeStop(lm.Converged)
	// SpikeIterationLimit means that MaxIterations steps did not suffice.
	SpikeIterationLimit = SpikeStop(lm.IterationLimit)
	// SpikeStalled means that no step lowered the error, as when Tolerance is below what rounding allows.
	SpikeStalled = SpikeStop(lm.Stalled)
)

// String gives the reason in words.
func (s SpikeStop) String() string {
	switch s {
	case SpikeInterrupted:
		return "not converged: interrupted"
	case SpikeConverged:
		return "converged"
	case SpikeIterationLimit:
		return "not converged: reached the iteration limit"
	case SpikeStalled:
		return "not converged: no step lowers the error"
	}
	return fmt.Sprintf("SpikeStop(%d)", int(s))
}

// FitSpikes finds the standard deviations whose expected singular values are
// closest to p.Singular in least squares, by Levenberg–Marquardt on fixed noise.
//
// A spike below the bulk shows only at the bottom of a spectrum, so it is
// sought only when p.Singular has a value for every variable. Otherwise spikes
// stay above the bulk, and one that the data do not need ends at or near it.
//
// A search that does not converge is not an error: see [SpikeFit.Stop]. If ctx
// ends first, FitSpikes returns its error with the best fit so far, if there is one.
func FitSpikes(ctx context.Context, p SpikeProblem) (SpikeFit, error) {
	if err := p.complete(); err != nil {
		return SpikeFit{}, err
	}
	s := newSpikeSearch(p)
	start, err := s.start(ctx)
	if err != nil {
		return SpikeFit{}, err
	}
	passes, mostPasses := 0, p.MaxIterations+1
	report := func(done int) {
		if p.Progress != nil && done > passes {
			p.Progress(done, mostPasses)
		}
		passes = done
	}
	best, err := lm.Minimize(lm.Problem[Spectrum]{
		Evaluate: func(x []float64) (lm.Point[Spectrum], error) {
			point, err := s.evaluate(ctx, x)
			if err == nil {
				report(passes + 1)
			}
			return point, err
		},
		Lower: math.Log(leastRelativeSD), Upper: math.Log(mostRelativeSD),
		Tolerance: p.Tolerance, MaxIterations: p.MaxIterations,
	}, start)
	if best.Residuals == nil {
		return SpikeFit{}, err
	}
	if err == nil {
		report(mostPasses)
	}
	return s.result(best), err
}

// A spikeSearch works in units of the largest target. Its unknowns are log τ for
// each spike, and then the log of the bulk b if that is free. A spike's variance
// is τ²+b² if spikes stay above the bulk, and otherwise τ².
type spikeSearch struct {
	SpikeProblem
	unit      float64
	target    []float64
	aboveBulk bool
}

func newSpikeSearch(p SpikeProblem) *spikeSearch {
	s := &spikeSearch{SpikeProblem: p, unit: p.Singular[0], aboveBulk: len(p.Singular) < p.Variables}
	for _, value := range p.Singular {
		s.target = append(s.target, value/s.unit)
	}
	return s
}

func (s *spikeSearch) model(x []float64) dist.Spikes {
	m := dist.Spikes{Variables: s.Variables, Observations: s.Observations, SD: make([]float64, s.Spikes), BulkSD: s.BulkSD / s.unit}
	if s.fitsBulk() {
		m.BulkSD = math.Exp(x[s.Spikes])
	}
	for r := range m.SD {
		m.SD[r] = math.Exp(x[r])
		if s.aboveBulk {
			m.SD[r] = math.Hypot(m.SD[r], m.BulkSD)
		}
	}
	return m
}

func (s *spikeSearch) evaluate(ctx context.Context, x []float64) (lm.Point[Spectrum], error) {
	m := s.model(x)
	spectrum, err := MeanSpectrum(ctx, m, SpectrumOptions{Top: len(s.target), Draws: s.Draws, Seed: s.Seed, Workers: s.Workers})
	if err != nil {
		return lm.Point[Spectrum]{}, err
	}
	jacobian := mat.NewDense(len(s.target), len(x), nil)
	for l := range s.target {
		bySD, byX := spectrum.Jacobian.RawRowView(l), jacobian.RawRowView(l)
		byBulk := bySD[s.Spikes]
		for r, sd := range m.SD {
			byX[r] = bySD[r] * math.Exp(2*x[r]) / sd
			if s.aboveBulk {
				byBulk += bySD[r] * m.BulkSD / sd
			}
		}
		if s.fitsBulk() {
			byX[s.Spikes] = byBulk * m.BulkSD
		}
	}
	residuals := floats.SubTo(make([]float64, len(s.target)), spectrum.Mean, s.target)
	return lm.Point[Spectrum]{Residuals: residuals, Jacobian: jacobian, Detail: spectrum}, nil
}

// result returns a fit in the caller's units.
func (s *spikeSearch) result(best lm.Result[Spectrum]) SpikeFit {
	fit := SpikeFit{
		Spikes: s.model(best.X), Target: slices.Clone(s.Singular),
		Fitted: best.Detail.Mean, Spread: best.Detail.Spread, StdErr: best.Detail.StdErr,
		Draws: best.Detail.Draws, Iterations: best.Iterations, Stop: SpikeStop(best.Stop),
	}
	for _, values := range [][]float64{fit.Spikes.SD, fit.Fitted, fit.Spread, fit.StdErr} {
		floats.Scale(s.unit, values)
	}
	slices.Sort(fit.Spikes.SD)
	slices.Reverse(fit.Spikes.SD)
	fit.Spikes.BulkSD *= s.unit
	if !s.fitsBulk() {
		fit.Spikes.BulkSD = s.BulkSD // to the last digit
	}
	if s.Spikes < s.Variables {
		fit.DetectionLimit = fit.Spikes.BulkSD * math.Sqrt(1+math.Sqrt(s.aspect()))
	}
	distance := floats.Distance(fit.Fitted, fit.Target, 2)
	fit.SquaredError, fit.MonteCarloError = distance*distance, floats.Dot(fit.StdErr, fit.StdErr)
	return fit
}

func (s *spikeSearch) aspect() float64 { return float64(s.Variables) / float64(s.Observations) }
