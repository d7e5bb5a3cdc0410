package spectral

import (
	"context"

	"github.com/pegasus/pegasus/internal/algorithms/lanczos"
	"github.com/pegasus/pegasus/internal/quad"
	"github.com/pegasus/pegasus/internal/transforms/tall"
)

// Triangles delivers the columns triangles and clustering, as estimated from the top eigenpairs of a graph
// without weights and self-loops. A node's triangles are half its closed walks of three edges: Σ λ³·v²/2.
type Triangles struct{ Solver lanczos.Solver }

// Round solves, and then sums.
func (m Triangles) Round(ctx context.Context, t *tall.Turn, state *lanczos.State) (bool, error) {
	if done, err := m.Solver.Round(ctx, t, state); err != nil || !done {
		return false, err
	}
	vectors, err := state.Found[tall.Left].Fetch(ctx, t)
	if err != nil {
		return false, err
	}
	degrees, err := t.Degrees(ctx)
	if err != nil {
		return false, err
	}
	table := tall.Zeros[quad.Row](t.Stripe)
	err = tall.Each(ctx, t.Stripe, func(p tall.Piece) {
		rows := tall.Cut(table, p)
		for j, value := range state.Values {
			for node, row := range tall.Cut(vectors[j/quad.Width], p) {
				rows[node][0] += float64(value * value * value / 2 * row[j%quad.Width] * row[j%quad.Width])
			}
		}
		for node, degree := range tall.Cut(degrees, p) {
			if pairs := degree.Others * (degree.Others - 1) / 2; pairs > 0 {
				rows[node][1] = min(max(rows[node][0]/pairs, 0), 1)
			}
		}
	})
	if state.Found[tall.Left].Drop(t); err != nil {
		return false, err
	}
	return true, t.Deliver(ctx, 0, table)
}

// Report returns the eigenvalues.
func (Triangles) Report(state *lanczos.State) lanczos.Result { return state.Result }

// CountTriangles estimates those of the whole graph: Σ λ³/6.
func CountTriangles(eigenvalues []float64) (count float64) {
	for _, value := range eigenvalues {
		count += float64(value*value*value) / 6
	}
	return count
}
