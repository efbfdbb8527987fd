package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/mcmc"
)

// The models here are those of mcmc/testdata/models.R.

func moduleRoot() (string, error) {
	out, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/wishart/wishart").Output()
	if err != nil {
		return "", fmt.Errorf("finding the data, which needs a folder inside the checkout: %w", err)
	}
	return strings.TrimSpace(string(out)), nil
}

// eachRecord calls use with the first few fields of each row as numbers, and the rest as text.
func eachRecord(path string, numeric int, use func(values []float64, rest []string)) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	reader := csv.NewReader(file)
	reader.Comment = '#'
	records, err := reader.ReadAll()
	if err != nil {
		return err
	}
	values := make([]float64, numeric)
	for _, record := range records[1:] {
		for j := range values {
			if values[j], err = strconv.ParseFloat(record[j], 64); err != nil {
				return err
			}
		}
		use(values, record[numeric:])
	}
	return nil
}

func airQualityModel(root string) (mcmc.Model, error) {
	var rows []float64
	err := eachRecord(filepath.Join(root, "mcmc/testdata/airquality.csv"), 4, func(values []float64, _ []string) {
		if !floats.HasNaN(values) {
			rows = append(rows, values...)
		}
	})
	if err != nil {
		return nil, err
	}
	variances := mat.NewDiagDense(4, []float64{900, 8100, 16, 100})
	return mcmc.NewNormalModel(mat.NewDense(len(rows)/4, 4, rows), nil, mcmc.NormalPrior{
		Mean:       mcmc.MeanPrior{Mean: []float64{50, 200, 10, 70}, Covariance: variances},
		Covariance: mcmc.InverseWishartPrior{Nu: 5, Scale: variances},
	})
}

func grunfeldModel(root string) (mcmc.Model, error) {
	var data mcmc.GroupedData
	var firms []string
	var varying, common []float64
	err := eachRecord(filepath.Join(root, "examples/hierarchical/grunfeld.csv"), 3, func(values []float64, rest []string) {
		if !slices.Contains(firms, rest[0]) {
			firms = append(firms, rest[0])
		}
		data.Group, data.Y = append(data.Group, slices.Index(firms, rest[0])), append(data.Y, math.Log(values[0]))
		varying, common = append(varying, 1, math.Log(values[1])-6), append(common, math.Log(values[2])-5)
	})
	if err != nil {
		return nil, err
	}
	data.Varying, data.Common = mat.NewDense(len(data.Y), 2, varying), mat.NewDense(len(data.Y), 1, common)
	return mcmc.NewHierarchicalModel(data, mcmc.HierarchicalPrior{
		Mean:       mcmc.MeanPrior{Covariance: mat.NewDiagDense(3, []float64{100, 100, 100})},
		Covariance: mcmc.InverseWishartPrior{Nu: 5, Scale: mat.NewDiagDense(2, []float64{1, 0.25})},
		Noise:      mcmc.InverseWishartPrior{Nu: 2, Scale: mat.NewDiagDense(1, []float64{0.1})},
	})
}
