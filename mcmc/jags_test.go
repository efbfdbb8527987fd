package mcmc

import (
	"math"
	"slices"
	"testing"
)

// grunfeld returns the data of the hierarchical model in testdata/models.R.
func grunfeld() GroupedData {
	var d GroupedData
	var firms []string
	var varying, common []float64
	for _, fields := range records("../examples/hierarchical/grunfeld.csv", ",")[1:] {
		if !slices.Contains(firms, fields[3]) {
			firms = append(firms, fields[3])
		}
		v := numbers(fields[:3])
		d.Group, d.Y = append(d.Group, slices.Index(firms, fields[3])), append(d.Y, math.Log(v[0]))
		varying, common = append(varying, 1, math.Log(v[1])-6), append(common, math.Log(v[2])-5)
	}
	d.Varying, d.Common = matrix(2, varying...), matrix(1, common...)
	return d
}

func TestPosteriorsMatchJAGS(t *testing.T) {
	air := must(NewStats(4))
	changed(readCSV("testdata/airquality.csv"), func(_ int, row []float64) { _ = air.Add(row) }) // refuses rows with holes
	variances := diagonal(900, 8100, 16, 100)
	airMean, firmMean := MeanPrior{Mean: []float64{50, 200, 10, 70}, Covariance: variances}, MeanPrior{Covariance: diagonal(100, 100, 100)}
	for name, model := range map[string]Model{
		"normal/inverse-wishart": must(NewNormalModel(nil, air, NormalPrior{airMean, InverseWishartPrior{5, variances}})),
		"normal/half-t":          must(NewNormalModel(nil, air, NormalPrior{airMean, HalfTPrior{2, []float64{30, 90, 4, 10}}})),
		"hierarchical/inverse-wishart": must(NewHierarchicalModel(grunfeld(),
			HierarchicalPrior{firmMean, InverseWishartPrior{5, diagonal(1, 0.25)}, InverseWishartPrior{2, diagonal(0.1)}})),
		"hierarchical/half-t": must(NewHierarchicalModel(grunfeld(),
			HierarchicalPrior{firmMean, HalfTPrior{4, []float64{1, 0.5}}, HalfTPrior{4, []float64{1}}})),
	} {
		draws := must(Run(t.Context(), model, Options{Draws: sampleSize(3000), Warmup: 100}))
		compared := 0
		for _, fields := range records("testdata/jags.txt", " ") {
			if fields[0] != name {
				continue
			}
			compared++
			want, trace := numbers(fields[2:]), draws.Trace(fields[1])
			mean, meanError := meanWithError(trace)
			for _, chain := range trace {
				for i, v := range chain {
					chain[i] = (v - mean) * (v - mean)
				}
			}
			variance, varianceError := meanWithError(trace)
			sd := math.Sqrt(variance)
			if !(math.Abs(mean-want[0]) < 5*math.Hypot(meanError, want[1]) && math.Abs(sd-want[2]) < 5*math.Hypot(varianceError/(2*sd), want[3])) {
				t.Errorf("%s, %s: mean %.5g ± %.2g and sd %.5g; JAGS has %v", name, fields[1], mean, meanError, sd, want)
			}
		}
		if compared != len(model.Names()) {
			t.Errorf("%s: JAGS has %d of the %d values", name, compared, len(model.Names()))
		}
	}
}

func meanWithError(chains [][]float64) (mean, mcse float64) {
	all := slices.Concat(chains...)
	for _, v := range all {
		mean += v / float64(len(all))
	}
	return mean, MCSE(chains)
}
