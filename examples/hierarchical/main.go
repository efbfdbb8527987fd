// Hierarchical fits Grunfeld's investment data. Each firm has its own intercept
// and its own elasticity of investment to market value, and the two are
// correlated across firms. All firms share one elasticity to capital.
package main

import (
	"context"
	_ "embed"
	"encoding/csv"
	"fmt"
	"log"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/mcmc"
)

//go:embed grunfeld.csv
var grunfeld string

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	data, firms, err := read()
	if err != nil {
		return err
	}
	model, err := mcmc.NewHierarchicalModel(data, mcmc.HierarchicalPrior{})
	if err != nil {
		return err
	}
	// Eleven firms barely tell the two variances apart, so the chains move slowly between them. Without Thin, the summary warns of it.
	draws, err := mcmc.Run(context.Background(), model, mcmc.Options{Seed: 1, Thin: 20})
	if err != nil {
		return err
	}

	// A draw is 2 means, 1 common coefficient, 3 covariances, the noise variance, and 2 coefficients for each firm.
	names := slices.Concat([]string{"mean elasticity to value", "elasticity to capital", "SD of intercepts", "SD of elasticities", "their correlation", "SD of noise"}, firms)
	derived, err := draws.Derive(names, func(dst, draw []float64) {
		dst[0], dst[1] = draw[1], draw[2]
		dst[2], dst[3] = math.Sqrt(draw[3]), math.Sqrt(draw[5])
		dst[4], dst[5] = draw[4]/(dst[2]*dst[3]), math.Sqrt(draw[6])
		for g := range firms {
			dst[6+g] = draw[7+2*g+1]
		}
	})
	if err != nil {
		return err
	}
	fmt.Printf("%d rows from %d firms. A firm's row is its elasticity to value.\n\n%v", len(data.Y), len(firms), derived.Summary())
	return nil
}

func read() (data mcmc.GroupedData, firms []string, err error) {
	reader := csv.NewReader(strings.NewReader(grunfeld))
	reader.Comment = '#'
	records, err := reader.ReadAll()
	if err != nil {
		return data, nil, err
	}
	records = records[1:]
	varying, common := mat.NewDense(len(records), 2, nil), mat.NewDense(len(records), 1, nil)
	for i, record := range records {
		var logs [3]float64 // of investment, value and capital
		for j := range logs {
			v, err := strconv.ParseFloat(record[j], 64)
			if err != nil {
				return data, nil, err
			}
			logs[j] = math.Log(v)
		}
		firm := record[3]
		if !slices.Contains(firms, firm) {
			firms = append(firms, firm)
		}
		data.Group, data.Y = append(data.Group, slices.Index(firms, firm)), append(data.Y, logs[0])
		// Centered, so that an intercept describes a firm of middling size.
		varying.SetRow(i, []float64{1, logs[1] - 6})
		common.Set(i, 0, logs[2]-5)
	}
	data.Varying, data.Common = varying, common
	return data, firms, nil
}
