package spectral

import (
	"context"
	"math"

	"github.com/pegasus/pegasus/internal/algorithms/lanczos"
	"github.com/pegasus/pegasus/internal/quad"
	"github.com/pegasus/pegasus/internal/transforms/tall"
)

// HITS delivers the columns hub and authority: the top left and right singular vectors of a matrix without negative entries.
// Where those are not unique, they are the limit of Kleinberg's iteration from equal hub scores, as the search starts there too.
type HITS struct{ Solver lanczos.Solver }

// HITSState is the solver's, once the start is made.
type HITSState struct {
	Rounds int
	Solver lanczos.State
}

// Round starts from the in-degrees Aᵀ·1, and then solves.
func (m HITS) Round(ctx context.Context, t *tall.Turn, state *HITSState) (bool, error) {
	switch state.Rounds++; state.Rounds {
	case 1:
		return false, t.ShareSurvey(ctx)
	case 2:
		if _, err := t.Surveyed(); err != nil {
			return false, err
		}
		return false, tall.Adjacency.Send(ctx, t, tall.Left, ones(t))
	case 3:
		degrees, err := tall.Adjacency.Receive(ctx, t, tall.Left, ones(t))
		if err != nil {
			return false, err
		}
		return false, m.Solver.StartFrom(ctx, t, &state.Solver, degrees)
	}
	if done, err := m.Solver.Round(ctx, t, &state.Solver); err != nil || !done {
		return false, err
	}
	var asHub, asAuthority quad.Square
	if state.Solver.Values[0] > 0 { // without edges, all scores are 0
		asHub[0][0], asAuthority[0][1] = 1, 1
	}
	both := tall.Basis{state.Solver.Found[tall.Left][0], state.Solver.Found[tall.Right][0]}
	scores, err := both.Times(ctx, t, [][]quad.Square{{asHub, asAuthority}})
	if err != nil {
		return false, err
	}
	// A vector has one sign throughout, apart from errors below the tolerance.
	for _, segment := range scores[0] {
		for node, row := range segment {
			segment[node] = quad.Row{math.Abs(row[0]), math.Abs(row[1])}
		}
	}
	return true, t.Deliver(ctx, 0, scores...)
}

// Report returns the singular value.
func (HITS) Report(state *HITSState) lanczos.Result { return state.Solver.Result }

func ones(t *tall.Turn) tall.Panel {
	panel := tall.Zeros[quad.Row](t.Stripe)
	for _, segment := range panel {
		for node := range segment {
			segment[node][0] = 1
		}
	}
	return panel
}
