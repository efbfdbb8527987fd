package main

import (
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
)

// A progress shows a bar on a terminal, once its job has taken long enough to need one.
type progress struct {
	terminal io.Writer // nil if standard error is none
	showFrom time.Time
	options  []progressbar.Option
	bar      *progressbar.ProgressBar
}

func newProgress(c *cobra.Command, job string) *progress {
	p := &progress{showFrom: time.Now().Add(300 * time.Millisecond), options: []progressbar.Option{progressbar.OptionSetDescription(job)}}
	if file, ok := c.ErrOrStderr().(*os.File); ok && os.Getenv("TERM") != "dumb" {
		if info, err := file.Stat(); err == nil && info.Mode()&fs.ModeCharDevice != 0 {
			p.terminal = file
		}
	}
	return p
}

// countingSteps suits a job that is usually done long before its total.
func (p *progress) countingSteps() *progress {
	p.showFrom = time.Time{}
	p.options = append(p.options, progressbar.OptionShowCount(), progressbar.OptionSetPredictTime(false), progressbar.OptionSetRenderBlankState(true))
	return p
}

func (p *progress) update(done, total int) {
	if p.terminal == nil || time.Now().Before(p.showFrom) {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions(total, append(p.options, progressbar.OptionSetWriter(p.terminal),
			progressbar.OptionSetWidth(30), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())...)
	}
	if p.bar.GetMax() != total {
		p.bar.ChangeMax(total)
	}
	_ = p.bar.Set(done) // a bar that cannot be drawn is no reason to stop
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

// A meter shows how much of a file has been read.
type meter struct {
	src        io.Reader
	done, size int64
	bar        *progress
}

func (m *meter) Read(p []byte) (int, error) {
	const steps = 1000
	n, err := m.src.Read(p)
	if m.done += int64(n); m.done < m.size {
		m.bar.update(int(m.done*steps/m.size), steps)
	}
	return n, err
}
