package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/wishart/wishart/cmd/wishart/internal/chart"
	"github.com/wishart/wishart/cmd/wishart/internal/safefile"
)

// An output holds the flags that say where results go.
type output struct {
	json        bool
	plot, draws string // paths, or empty
	format      chart.Format
}

// check refuses bad paths before any work is done.
func (o *output) check(c *cobra.Command, input fs.FileInfo) (err error) {
	var paths []string
	if o.draws == "-" {
		return errors.New("--save-draws -: standard output is for the summary; give the name of a file")
	} else if o.draws != "" {
		paths = append(paths, o.draws)
	}
	if o.plot != "" {
		if o.format, err = chart.FormatOf(o.plot); err != nil {
			return err
		}
		paths = append(paths, o.plot)
	}
	inUse := map[string]fs.FileInfo{"the input": input}
	if file, ok := c.OutOrStdout().(*os.File); ok {
		inUse["standard output"], _ = file.Stat()
	}
	return safefile.Check(inUse, paths...)
}

// A result knows how to write itself.
type result struct {
	text, json, draws func(io.Writer) error
	plot              func(chart.Format) ([]byte, error)
}

// deliver prints a result, and writes its files unless the run was cut short by the error stopped.
func (o *output) deliver(ctx context.Context, c *cobra.Command, r result, stopped error) error {
	show := r.text
	if o.json {
		show = r.json
	}
	if stopped != nil && (o.plot != "" || o.draws != "") {
		stopped = fmt.Errorf("%w; no file was written", stopped)
	} else if stopped == nil {
		// Files come first, since a closed pipe ends the program.
		stopped = o.save(ctx, c, r)
	}
	return errors.Join(stopped, show(c.OutOrStdout()))
}

func (o *output) save(ctx context.Context, c *cobra.Command, r result) error {
	var files []safefile.File
	if o.plot != "" {
		image, err := r.plot(o.format)
		if err != nil {
			return fmt.Errorf("cannot draw %s: %w", o.plot, err)
		}
		files = append(files, safefile.File{Path: o.plot, Write: func(w io.Writer) error {
			_, err := w.Write(image)
			return err
		}})
	}
	if o.draws != "" {
		files = append(files, safefile.File{Path: o.draws, Write: r.draws})
	}
	if err := safefile.WriteAll(ctx, files...); err != nil {
		return err
	}
	for _, file := range files {
		say(c, "Wrote "+file.Path+".")
	}
	return nil
}
