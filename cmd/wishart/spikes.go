package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wishart/wishart/cmd/wishart/internal/chart"
	"github.com/wishart/wishart/cmd/wishart/internal/report"
	"github.com/wishart/wishart/cmd/wishart/internal/spectrum"
	"github.com/wishart/wishart/cmd/wishart/internal/table"
	"github.com/wishart/wishart/grad"
)

type spikesCommand struct {
	table   table.Options
	output  output
	matrix  spectrum.MatrixOptions
	problem grad.SpikeProblem
	top     int
}

func newSpikesCommand() *cobra.Command {
	s := new(spikesCommand)
	c := &cobra.Command{
		Use:   "spikes [FILE]",
		Short: "Fit a few large standard deviations and an even bulk to a spectrum",
		Long: `Find the spiked covariance whose expected singular values match those of a data matrix.

FILE is the matrix, with variables in its rows or its columns. With --variables and
--observations it is a list of singular values instead, largest first. With - it is standard
input, and with none it is the spectrum of the leukaemia data of Golub et al. (1999).`,
		Example: `  wishart spikes
  wishart spikes expression.tsv.gz --variables-in rows --spikes 5 --plot spikes.png
  wishart spikes singular.txt --variables 20000 --observations 49 --json`,
		Args: cobra.MaximumNArgs(1),
		RunE: s.run,
	}
	f := c.Flags()
	f.SortFlags = false
	f.IntVar(&s.problem.Spikes, "spikes", 3, "fit `N` spikes")
	f.IntVar(&s.top, "top", 0, "match only the `N` largest singular values (default all)")
	f.Float64Var(&s.problem.BulkSD, "bulk-sd", 0, "hold the bulk's standard deviation at this `value`")
	f.StringVar(&s.matrix.VariablesIn, "variables-in", "auto", "the matrix's `side` that has the variables: rows, columns, or auto for the longer")
	f.BoolVar(&s.matrix.NoCentre, "no-centre", false, "take the matrix's variables to have mean zero")
	f.BoolVar(&s.matrix.DropMissing, "drop-missing", false, "leave out the matrix's variables that lack a value")
	f.IntVar(&s.problem.Variables, "variables", 0, "the list is from a matrix of `N` variables")
	f.IntVar(&s.problem.Observations, "observations", 0, "and of `N` observations, less one if it was centred")
	f.IntVar(&s.problem.Draws, "draws", 0, "average `N` draws at each step (default: to suit the size)")
	f.IntVar(&s.problem.MaxIterations, "max-iterations", 100, "try at most `N` steps")
	f.Uint64Var(&s.problem.Seed, "seed", 1, "the same `N` gives the same fit")
	f.IntVar(&s.problem.Workers, "workers", 0, "fit on `N` cores (default all)")
	f.BoolVar(&s.output.json, "json", false, "print one JSON object")
	f.StringVar(&s.output.plot, "plot", "", "draw the observed and fitted spectra in this .png or .svg `file`")
	addTableFlags(c, &s.table)
	return c
}

func (s *spikesCommand) check(given func(flag string) bool) error {
	p := s.problem
	bounds := []bound{{"spikes", p.Spikes, 0}, {"max-iterations", p.MaxIterations, 1}, {"workers", p.Workers, 0}}
	for _, b := range []bound{{"top", s.top, 1}, {"draws", p.Draws, 2}, {"variables", p.Variables, 1}, {"observations", p.Observations, 1}} {
		if given(b.flag) {
			bounds = append(bounds, b)
		}
	}
	switch {
	case given("variables") != given("observations"):
		return errors.New("a list of singular values needs both --variables and --observations")
	case given("bulk-sd") && (!(p.BulkSD > 0) || math.IsInf(p.BulkSD, 0)):
		return fmt.Errorf("--bulk-sd %v: need a positive, finite number", p.BulkSD)
	}
	return cmp.Or(checkBounds(bounds...), table.CheckChoice("variables-in", s.matrix.VariablesIn, "auto", "rows", "columns"))
}

func (s *spikesCommand) run(c *cobra.Command, args []string) error {
	if err := s.check(c.Flags().Changed); err != nil {
		return err
	}
	in, err := openInput(c, args, golub)
	if err != nil {
		return err
	}
	defer in.close()
	if err := s.output.check(c, in.info); err != nil {
		return err
	}
	observed, err := s.readSpectrum(c, in)
	if err != nil {
		return err
	}
	say(c, observed.Notes...)

	ctx, stop := catchInterrupt(c.Context())
	defer stop()
	bar := newProgress(c, "fitting").countingSteps()
	bar.update(0, s.problem.MaxIterations+1)
	s.problem.Progress = bar.update
	r, err := spectrum.Fit(ctx, observed, s.top, s.problem)
	if bar.clear(); r == nil {
		return err
	}
	return s.output.deliver(ctx, c, result{
		text: func(w io.Writer) error { return report.SpikesText(w, r) },
		json: func(w io.Writer) error { return report.SpikesJSON(w, r) },
		plot: func(f chart.Format) ([]byte, error) { return chart.Spikes(f, r) },
	}, err)
}

func (s *spikesCommand) readSpectrum(c *cobra.Command, in *input) (observed *spectrum.Spectrum, err error) {
	variables, observations := s.problem.Variables, s.problem.Observations
	if in.builtIn {
		if variables > 0 {
			return nil, errors.New("--variables and --observations describe a file, and none was given")
		}
		variables, observations = golubVariables, golubObservations
	}
	if s.table.List = variables > 0; s.table.List {
		matrixFlags := []string{"variables-in", "no-centre", "drop-missing"}
		if i := slices.IndexFunc(matrixFlags, c.Flags().Changed); i >= 0 {
			return nil, fmt.Errorf("--%s is for a data matrix, and this is a list of singular values", matrixFlags[i])
		}
		err = in.read(c, s.table, func(r *table.Reader) (err error) {
			observed, err = spectrum.FromList(r, variables, observations)
			return err
		})
		return observed, err
	}

	var matrix *spectrum.Matrix
	if err := in.read(c, s.table, func(r *table.Reader) (err error) {
		matrix, err = spectrum.ReadMatrix(r, s.matrix)
		return err
	}); err != nil {
		return nil, err
	}
	bar := newProgress(c, "singular values")
	defer bar.clear()
	return matrix.Spectrum(bar.update)
}
