package runners

import (
	"math"
	"time"

	"github.com/pegasus/pegasus/internal/transforms/gimv"
)

// Progress is where a run stands.
type Progress struct {
	Phase    string
	Part     string
	Step     int
	Steps    int // expected in all; 0 if there is no telling
	Residual float64
	Left     time.Duration // expected, if Steps is not 0
}

// The phases of a run.
const (
	Reading   = "reading"
	Tiling    = "tiling"
	Computing = "computing"
	Writing   = "writing"
)

// meter foretells an iteration's end from the latest fall of its residual.
type meter struct {
	stop     gimv.Stop
	maxSteps int
	started  time.Time
	first    int
	previous State
	part     string
}

func newMeter(stop gimv.Stop, maxSteps int, state State, part string) *meter {
	return &meter{stop: stop, maxSteps: maxSteps, started: time.Now(), first: state.Steps, previous: state, part: part}
}

func (m *meter) read(state State) Progress {
	p := Progress{Phase: Computing, Part: m.part, Step: state.Steps, Residual: state.Totals.Residual}
	before := m.previous
	m.previous = state
	switch {
	case m.stop.Never:
		p.Steps = m.maxSteps
	case m.stop.Met(state.Steps, state.Totals):
		p.Steps = state.Steps
	case m.stop.Tolerance > 0 && p.Residual < before.Totals.Residual:
		perStep := math.Log(p.Residual/before.Totals.Residual) / float64(state.Steps-before.Steps)
		p.Steps = int(min(float64(state.Steps)+math.Ceil(math.Log(m.stop.Tolerance/p.Residual)/perStep), float64(m.maxSteps)))
	}
	if done := state.Steps - m.first; done > 0 && p.Steps > 0 {
		p.Left = time.Since(m.started) / time.Duration(done) * time.Duration(p.Steps-state.Steps)
	}
	return p
}
