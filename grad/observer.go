package grad

import "slices"

// Observer gives a [Target] the two methods of an infergo model that has its own
// gradient. It remembers the last point, so it is not safe for concurrent use:
// give each chain its own.
type Observer struct {
	target   *Target
	gradient []float64
}

// NewObserver returns an observer of t.
func NewObserver(t *Target) *Observer {
	return &Observer{t, make([]float64, t.Dimension())}
}

// Observe returns the log density at x, and remembers its gradient.
func (o *Observer) Observe(x []float64) float64 { return o.target.LogProbGrad(o.gradient, x) }

// Gradient returns the gradient of the last Observe in a fresh slice. It is zero before the first.
func (o *Observer) Gradient() []float64 { return slices.Clone(o.gradient) }
