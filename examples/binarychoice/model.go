package main

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wishart/wishart/sparse"
)

// model is Braun's hierarchical binary-choice model:
//
//	yᵢ ~ Binomial(T, logistic(wᵢᵀβᵢ)),  βᵢ ~ N(μ, I),  μ ~ N(0, I).
//
// A parameter vector x holds β₁, …, β_N and then μ, each of length k.
type model struct {
	k         int
	trials    float64
	w         []float64 // k covariates for each household
	purchases []float64
}

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

func simulate(households int, trials float64, mu []float64, src rand.Source) *model {
	m, rng := &model{k: len(mu), trials: trials}, rand.New(src)
	for range households {
		var logOdds float64
		for _, mean := range mu {
			w := rng.NormFloat64()
			m.w = append(m.w, w)
			logOdds += w * (mean + rng.NormFloat64())
		}
		m.purchases = append(m.purchases, distuv.Binomial{N: trials, P: logistic(logOdds), Src: src}.Rand())
	}
	return m
}

func (m *model) dimension() int { return len(m.w) + m.k }

// block returns the part of x for household i.
func (m *model) block(x []float64, i int) []float64 { return x[i*m.k:][:m.k] }

// logPosterior returns the log posterior density at x, up to a constant, and its gradient.
func (m *model) logPosterior(x []float64) (logProb float64, grad []float64) {
	grad = make([]float64, len(x))
	mu, muGrad := x[len(m.w):], grad[len(m.w):]
	floats.ScaleTo(muGrad, -1, mu)
	logProb = -floats.Dot(mu, mu) / 2
	for i, y := range m.purchases {
		w, beta := m.block(m.w, i), m.block(x, i)
		logOdds := floats.Dot(w, beta)
		logProb += y*logOdds - m.trials*(max(logOdds, 0)+math.Log1p(math.Exp(-math.Abs(logOdds))))
		surplus := y - m.trials*logistic(logOdds)
		for a := range m.k {
			deviation := beta[a] - mu[a]
			logProb -= deviation * deviation / 2
			m.block(grad, i)[a] = surplus*w[a] - deviation
			muGrad[a] += deviation
		}
	}
	return logProb, grad
}

// precision returns the negative Hessian at x, a block arrow with the same pattern everywhere.
func (m *model) precision(x []float64) (*sparse.Sym, error) {
	var rows, cols []int
	var values []float64
	add := func(i, j int, v float64) { // repeats of a position are summed
		rows, cols, values = append(rows, i), append(cols, j), append(values, v)
	}
	for a := range m.k {
		add(len(m.w)+a, len(m.w)+a, float64(len(m.purchases)+1))
	}
	for i := range m.purchases {
		w, first := m.block(m.w, i), i*m.k
		p := logistic(floats.Dot(w, m.block(x, i)))
		for a := range m.k {
			for b := range a + 1 {
				add(first+a, first+b, m.trials*p*(1-p)*w[a]*w[b])
			}
			add(first+a, first+a, 1)
			add(len(m.w)+a, first+a, -1)
		}
	}
	return sparse.NewSym(m.dimension(), rows, cols, values)
}
