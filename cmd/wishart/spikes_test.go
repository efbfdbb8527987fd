package main

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

type spikesJSON struct {
	SD, Observed            []float64
	BulkSD                  float64 `json:"bulk_sd"`
	SquaredError            float64 `json:"squared_error"`
	VariablesIn             string  `json:"variables_in"`
	Variables, Observations int
	Converged               bool
	Warnings                []string
}

func TestGolub(t *testing.T) {
	if reference := readFile(t, "../../grad/testdata/golub.txt"); strings.Join(strings.Fields(reference), " ") != strings.Join(strings.Fields(golub.text), " ") {
		t.Error("data/golub.txt differs from what grad/testdata/golub.R wrote")
	}
	if testing.Short() {
		t.Skip("a whole fit")
	}
	t.Chdir(t.TempDir())
	o := succeed(t, "", "spikes --json --plot s.png")
	requireText(t, o.stderr, "Golub et al. (1999)")
	requirePNG(t, "s.png")
	// By simulation of whole matrices. The two tied spikes are known only in their mean.
	got := decode[spikesJSON](t, o.stdout)
	if !got.Converged || got.Variables != 3051 || got.Observations != 37 || math.Abs(got.SD[0]-11.85) > 0.25 ||
		math.Abs((got.SD[1]+got.SD[2])/2-9.1) > 0.15 || math.Abs(got.BulkSD-0.4796) > 0.001 || math.Abs(got.SquaredError-1315) > 10 {
		t.Errorf("got %+v", got)
	}
	requireText(t, strings.Join(got.Warnings, " "), "outside the band")
}

func TestSpikesOfAMatrix(t *testing.T) {
	t.Chdir(t.TempDir())
	data := normals(300, 41)
	data.Apply(func(i, _ int, v float64) float64 {
		if i == 0 {
			return 40 * v
		}
		return 2*v + float64(i)
	}, data)
	const flags = "spikes --spikes 1 --draws 30 --json"
	o := succeed(t, asCSV("", data), flags+" --plot s.svg")
	requireText(t, o.stderr, "300 rows for variables", "the model has 40 observations")
	requireText(t, svgText(t, "s.svg"), "1 spike fitted to 300 variables and 40 observations")
	got := decode[spikesJSON](t, o.stdout)
	// The sample's own spread is within three standard errors, of 11% each, of the truth.
	if !got.Converged || len(got.Warnings) > 0 || math.Abs(got.BulkSD-2) > 0.05 || math.Abs(got.SD[0]-40) > 13 || len(got.Observed) != 40 {
		t.Errorf("got %+v", got)
	}

	turned := decode[spikesJSON](t, succeed(t, asCSV("", data.T()), flags+" --variables-in columns").stdout)
	list := asCSV("d", mat.NewVecDense(40, got.Observed))
	listed := decode[spikesJSON](t, succeed(t, list, flags+" --variables 300 --observations 40").stdout)
	if turned.VariablesIn != "columns" || !floats.EqualApprox(turned.SD, got.SD, 1e-9) || !floats.Equal(listed.SD, got.SD) {
		t.Errorf("the matrix gives %v, its transpose %v, and its singular values %v", got.SD, turned.SD, listed.SD)
	}
}

func TestSpikesSaysWhatToDoubt(t *testing.T) {
	requireText(t, succeed(t, "", "spikes --draws 8 --max-iterations 1").stdout, "not converged", "Raise --max-iterations", "outside", "Monte Carlo error")
	requireText(t, succeed(t, "", "spikes --draws 8 --top 6 --spikes 6 --bulk-sd 0.7").stdout, "fitted to 6 singular values", "bulk (fixed)     0.7000", "The detection limit is above")
}
