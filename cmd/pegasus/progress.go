package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/pegasus/pegasus/pipelines"
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// display shows notes and, on a terminal, one line of progress below them.
type display struct {
	out     io.Writer
	mu      sync.Mutex
	latest  pipelines.Progress
	since   time.Time // when latest came
	bar     *progressbar.ProgressBar
	done    chan struct{}
	ticking sync.WaitGroup
}

const (
	// redrawEvery is also the time before the first drawing, so a quick run shows no bar.
	redrawEvery = 150 * time.Millisecond
	barParts    = 100
)

func newDisplay(out io.Writer) *display {
	d := &display{out: out, done: make(chan struct{})}
	if isTerminal(out) {
		d.ticking.Go(func() {
			for tick := time.Tick(redrawEvery); ; {
				select {
				case <-d.done:
					return
				case <-tick:
					d.draw()
				}
			}
		})
	}
	return d
}

func (d *display) progress(p pipelines.Progress) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.latest, d.since = p, time.Now()
}

func (d *display) note(text string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.erase()
	fmt.Fprintln(d.out, "pegasus:", text)
}

func (d *display) close() {
	close(d.done)
	d.ticking.Wait()
	d.erase()
}

// A terminal that cannot be drawn on is no reason to stop, so the bar's errors are dropped.
func (d *display) erase() {
	if d.bar != nil {
		_ = d.bar.Clear()
		d.bar = nil
	}
}

func (d *display) draw() {
	d.mu.Lock()
	defer d.mu.Unlock()
	p, parts := d.latest, -1 // -1 draws a spinner
	if p.Phase == "" {
		return
	}
	if p.Steps > 0 {
		parts = barParts
	}
	if d.bar != nil && (d.bar.GetMax() == barParts) != (parts == barParts) {
		d.erase()
	}
	if d.bar == nil {
		d.bar = progressbar.NewOptions(parts, progressbar.OptionSetWriter(d.out), progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionSpinnerType(14),
			progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionShowDescriptionAtLineEnd())
	}
	if p.Steps > 0 {
		_ = d.bar.Set(min(barParts*p.Step/p.Steps, barParts-1))
	}
	d.bar.Describe(describe(p, time.Since(d.since)))
}

func describe(p pipelines.Progress, waited time.Duration) string {
	switch {
	case p.Part != "":
		return fmt.Sprintf("%s, step %d", p.Part, p.Step)
	case p.Step == 0:
		return fmt.Sprintf("%s, %v", p.Phase, waited.Round(time.Second))
	case p.Steps == 0:
		return fmt.Sprintf("step %d, residual %.2g", p.Step, p.Residual)
	}
	return fmt.Sprintf("step %d of about %d, residual %.1e, %v left", p.Step, p.Steps, p.Residual, max(p.Left-waited, 0).Round(time.Second))
}
