package pipelines

import (
	"context"
	"fmt"

	"github.com/pegasus/pegasus/internal/algorithms/communities"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
)

// CommunitiesOptions set up [Communities]. An iteration is a round in which every node takes a label.
type CommunitiesOptions struct{ Steps }

// CommunitiesSummary tells of a graph's communities.
type CommunitiesSummary struct {
	Summary
	Convergence
	Communities int `json:"communities"`
	// Modularity is Newman's, or for a directed graph Leicht and Newman's, without weights and self-loops.
	Modularity float64 `json:"modularity"`
	// Oscillating counts the nodes that swing between two labels for ever. If there are any, the run has not converged, and that is no error.
	Oscillating int `json:"oscillating"`
}

// Communities writes the columns node and community, by label propagation as LDBC Graphalytics defines it: in each round all
// nodes take the commonest label among their in- and out-neighbours, and the least of equals. It stops when the labels repeat.
func Communities(ctx context.Context, task Task, options CommunitiesOptions) (summary CommunitiesSummary, err error) {
	if err := options.check(); err != nil {
		return summary, err
	}
	program := communities.Program{Rounds: options.limit(), Exactly: options.Iterations != nil}
	c := command{name: "communities", settings: options.key(), table: labels, weights: noWeights, lists: adjacency.Halo, memory: footprint{node: 64, ghost: 20, entry: 4}}
	err = execute(ctx, task, c, &summary.Summary, func(ctx context.Context, s *session) error {
		view, err := s.load(ctx)
		if err != nil {
			return err
		}
		tallies, err := runProgram(ctx, s, view, program, iteration[uint64]{columns: []string{"node", "community"}, format: labelFormat{}}, new(Convergence))
		if err != nil {
			return err
		}
		for _, tally := range tallies {
			summary.Communities += tally.Communities
		}
		last := tallies[0]
		summary.Modularity, summary.Convergence = communities.Modularity(tallies), Convergence{last.Rounds, last.Rounds > 0 && last.Moved == 0}
		if last.Oscillates {
			summary.Oscillating = last.Moved
			s.Note(fmt.Sprintf("%d nodes swing between two labels for ever; these are the labels after round %d", last.Moved, last.Rounds))
		} else if !summary.Converged && !program.Exactly {
			return notConverged(last.Rounds, fmt.Sprintf("%d nodes still change their label", last.Moved))
		}
		return nil
	})
	return summary, err
}
