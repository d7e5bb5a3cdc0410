// Package spectral has what follows from a matrix's top eigenvectors or singular vectors: the vectors
// themselves, HITS, an estimate of triangles, and clusters. Each is a tall.Method round the Lanczos solver.
package spectral

import (
	"context"
	"math"

	"github.com/pegasus/pegasus/internal/algorithms/lanczos"
	"github.com/pegasus/pegasus/internal/quad"
	"github.com/pegasus/pegasus/internal/transforms/tall"
)

func init() {
	tall.Register(Vectors{})
	tall.Register(HITS{})
	tall.Register(Triangles{})
	tall.Register(Cluster{})
}

// Vectors delivers the solver's vectors as table 0, and right singular vectors as table 1.
// The entry of largest magnitude is positive in each column of table 0; of equals, the first.
type Vectors struct{ Solver lanczos.Solver }

// Round solves, and then agrees on signs.
func (m Vectors) Round(ctx context.Context, t *tall.Turn, state *lanczos.State) (bool, error) {
	if !state.Done {
		if done, err := m.Solver.Round(ctx, t, state); err != nil || !done {
			return false, err
		}
		return false, shareExtremes(ctx, t, state.Found[tall.Left])
	}
	extremes, panels := t.Fold(further), len(state.Found[tall.Left])
	signs := make([][]quad.Square, panels)
	for i := range signs {
		signs[i] = make([]quad.Square, panels)
		for j := range quad.Width {
			signs[i][i][j][j] = math.Copysign(1, extremes[i*quad.Width+j])
		}
	}
	for side, found := range state.Found {
		if len(found) == 0 {
			continue
		}
		signed, err := found.Times(ctx, t, signs)
		if err != nil {
			return false, err
		}
		if err := t.Deliver(ctx, side, signed...); err != nil {
			return false, err
		}
	}
	return true, nil
}

// Report returns the values.
func (Vectors) Report(state *lanczos.State) lanczos.Result { return state.Result }

// further returns the number that is further from 0, or else the first.
func further(a, b float64) float64 {
	if math.Abs(b) > math.Abs(a) {
		return b
	}
	return a
}

func shareExtremes(ctx context.Context, t *tall.Turn, vectors tall.Basis) error {
	panels, err := vectors.Fetch(ctx, t)
	if err != nil {
		return err
	}
	extremes := make([]float64, len(panels)*quad.Width)
	err = t.Ref.Limits.For(ctx, len(panels), func(i int) error {
		var found quad.Row
		for _, segment := range panels[i] {
			for _, row := range segment {
				for j, entry := range row {
					found[j] = further(found[j], entry)
				}
			}
		}
		copy(extremes[i*quad.Width:], found[:])
		return nil
	})
	t.Share(extremes...)
	return err
}
