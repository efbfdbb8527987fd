package mcmc

import "testing"

func BenchmarkSweep(b *testing.B) {
	models := everyModel()
	models["independent"] = must(NewNormalModel(normals(seeded(1), 100, 4), nil, NormalPrior{Mean: MeanPrior{Covariance: diagonal(1, 1, 1, 1)}}))
	for name, model := range models {
		b.Run(name, func(b *testing.B) {
			sweep, draw := must(model.Start(seeded(1))), make([]float64, len(model.Names()))
			for b.Loop() {
				must(0, sweep(draw))
			}
		})
	}
}
