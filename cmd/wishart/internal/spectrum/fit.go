package spectrum

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/wishart/wishart/cmd/wishart/internal/table"
	"github.com/wishart/wishart/grad"
)

// Band is the number of standard deviations, each side of a fitted value, within which an observed one is expected.
const Band = 2

// Result is a fit to a spectrum.
type Result struct {
	grad.SpikeFit
	Source    *Spectrum
	Seed      uint64
	BulkFixed bool
	Warnings  []string
}

// Fit matches the top values of s, or all if top is 0, with the settings in p.
// If ctx ends first, it returns the error together with the best fit so far, if there is one.
func Fit(ctx context.Context, s *Spectrum, top int, p grad.SpikeProblem) (*Result, error) {
	p.Singular, p.Variables, p.Observations = s.Singular, s.Variables, s.Observations
	if top > len(s.Singular) {
		return nil, fmt.Errorf("--top %d: there are only %s", top, table.Count(len(s.Singular), "singular value"))
	} else if top > 0 {
		p.Singular = s.Singular[:top]
	}
	fit, err := grad.FitSpikes(ctx, p)
	if fit.Fitted == nil && ctx.Err() != nil {
		return nil, fmt.Errorf("%w before the first step, so there is no fit", err)
	} else if fit.Fitted == nil {
		return nil, fmt.Errorf("no fit of --spikes %d to %s: %s", p.Spikes, table.Count(len(p.Singular), "singular value"), inUserTerms(err))
	}
	r := &Result{SpikeFit: fit, Source: s, Seed: p.Seed, BulkFixed: p.BulkSD != 0}
	r.warn()
	return r, err
}

// fieldNames turns the fields of a grad.SpikeProblem into flags and plain words. Longer phrases come first.
var fieldNames = strings.NewReplacer(
	"have Singular[0] =", "and it is", "Singular[0] =", "the largest singular value,", "values in Singular", "singular values",
	"to Variables =", "to the number of variables,", "Variables and Observations", "the numbers of variables and observations",
	"BulkSD =", "--bulk-sd", "need 0 or from", "need from", "BulkSD", "--bulk-sd", "Spikes", "--spikes",
	"MaxIterations =", "--max-iterations",
)

// inUserTerms words a refusal by the library for someone who has given flags and a file.
func inUserTerms(err error) string {
	text := err.Error()
	if sentinel := errors.Unwrap(err); sentinel != nil {
		text = strings.TrimSuffix(text, ": "+sentinel.Error())
	}
	return fieldNames.Replace(text)
}

// Outside reports whether observed value i lies outside the band.
func (r *Result) Outside(i int) bool { return math.Abs(r.Target[i]-r.Fitted[i]) > Band*r.Spread[i] }

func (r *Result) warn() {
	add := func(warning string) { r.Warnings = append(r.Warnings, warning) }
	switch r.Stop {
	case grad.SpikeConverged:
	case grad.SpikeIterationLimit:
		add("The fit has not converged, and is only the best so far. Raise --max-iterations.")
	default:
		add("The fit has not converged, and is only the best so far.")
	}
	weak, outside := 0, 0
	for _, sd := range r.Spikes.SD {
		if sd < r.DetectionLimit {
			weak++
		}
	}
	if weak > 0 {
		add(fmt.Sprintf("The detection limit is above %s, whose size the data may hardly tell. Try fewer --spikes.", table.Count(weak, "spike")))
	}
	for i := range r.Target {
		if r.Outside(i) {
			outside++
		}
	}
	switch rank := r.Source.Rank(); {
	case 0 < rank && rank < len(r.Target):
		add(fmt.Sprintf("Singular values past the first %d are next to zero, as when the data were already normalized or a sample is repeated. Pass --top %d to leave them out.", rank, rank))
	// A twentieth is expected, but neighbouring values stray together.
	case r.Stop == grad.SpikeConverged && outside > max(2, len(r.Target)/4):
		add(fmt.Sprintf("%d of the %d observed values lie outside the band, so the data have more structure than %s and an even bulk. Try more --spikes.",
			outside, len(r.Target), table.Count(len(r.Spikes.SD), "spike")))
	}
}
