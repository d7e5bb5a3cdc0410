package spectral

import (
	"context"
	"math"

	"github.com/pegasus/pegasus/internal/algorithms/kmeans"
	"github.com/pegasus/pegasus/internal/algorithms/lanczos"
	"github.com/pegasus/pegasus/internal/quad"
	"github.com/pegasus/pegasus/internal/transforms/tall"
)

// Cluster delivers the column cluster: k-means on the rows of the k top eigenvectors of D^-½·A·D^-½. Those are the bottom
// ones of the symmetric Laplacian. Each row is scaled to length 1, as Ng, Jordan and Weiss do. For the random-walk
// Laplacian of Shi and Malik it is scaled by D^-½. A node without neighbours is at the origin, and moves no centre.
type Cluster struct {
	Solver     lanczos.Solver
	RandomWalk bool
}

// ClusterState is that of the two parts.
type ClusterState struct {
	Solver lanczos.State
	Means  kmeans.State
}

// Clusters tells of a clustering.
type Clusters struct {
	lanczos.Result
	Sizes    []int
	Isolated int
}

// Round solves, and then clusters.
func (m Cluster) Round(ctx context.Context, t *tall.Turn, state *ClusterState) (bool, error) {
	if !state.Solver.Done {
		if done, err := m.Solver.Round(ctx, t, &state.Solver); err != nil || !done {
			return false, err
		}
		if err := m.embed(ctx, t, state); err != nil {
			return false, err
		}
	}
	if done, err := (kmeans.Means{K: m.Solver.K, Seed: m.Solver.Seed}).Round(ctx, t, &state.Means); err != nil || !done {
		return false, err
	}
	table := tall.Zeros[quad.Row](t.Stripe)
	for i, labels := range state.Means.Labels {
		for node, label := range labels {
			table[i][node][0] = float64(label)
		}
	}
	state.Means.Points.Drop(t)
	return true, t.Deliver(ctx, 0, table)
}

// Report returns the eigenvalues and the sizes.
func (Cluster) Report(state *ClusterState) Clusters {
	return Clusters{state.Solver.Result, state.Means.Sizes, state.Means.Absent}
}

func (m Cluster) embed(ctx context.Context, t *tall.Turn, state *ClusterState) error {
	vectors, err := state.Solver.Found[tall.Left].Take(ctx, t)
	if err != nil {
		return err
	}
	degrees, err := t.Degrees(ctx)
	if err != nil {
		return err
	}
	err = tall.Each(ctx, t.Stripe, func(p tall.Piece) {
		for node := p.From; node < p.To; node++ {
			scale, length := degrees[p.Segment][node].InverseRoot, 0.0
			for _, panel := range vectors {
				length += panel[p.Segment][node].Dot(panel[p.Segment][node])
			}
			if !m.RandomWalk && scale > 0 && length > 0 {
				scale = 1 / math.Sqrt(length)
			}
			for _, panel := range vectors {
				panel[p.Segment][node] = panel[p.Segment][node].Times(scale)
			}
		}
	})
	if err != nil {
		return err
	}
	return state.Means.Points.Shelve(ctx, t, vectors...)
}
