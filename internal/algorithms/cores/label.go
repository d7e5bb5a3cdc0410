package cores

import (
	"github.com/pegasus/pegasus/internal/algorithms/components"
	"github.com/pegasus/pegasus/internal/bitset"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
)

// label gives each own node of the k-core the least rank that it is connected to within
// the stripe and its ghosts, and links each such ghost to that rank.
func label(t *turn, g *adjacency.Graph, k int) {
	bounds, seen := t.State.Bounds, bitset.New(g.Nodes())
	var open []uint32
	for start := range uint32(g.Own) {
		if int(bounds[start]) >= k && !seen.Has(start) {
			seen.Add(start)
			open = append(open, start)
		}
		for least := uint64(g.Rank(start)); len(open) > 0; {
			node := open[len(open)-1]
			if open = open[:len(open)-1]; g.IsGhost(node) {
				home := g.Home(node)
				t.Letter(int(home.Stripe)).Labels.Link(int(home.Offset), least)
				t.Busy++
			} else {
				t.Values[node] = least
			}
			for _, neighbour := range g.Either(node) {
				if int(bounds[neighbour]) >= k && !seen.Has(neighbour) {
					seen.Add(neighbour)
					open = append(open, neighbour)
				}
			}
		}
	}
	*t.State = state{Labelling: true, MaxCore: uint32(Program{}.Report(t))}
}

// mergeLabels is one of the later steps of weak components.
func mergeLabels(t *turn) {
	inbox := make([]components.Letter, len(t.Inbox))
	for from, l := range t.Inbox {
		inbox[from] = l.Labels
	}
	var outbox []components.Letter
	outbox, t.Busy = components.Merge(t.Stripe, t.Values, inbox, &t.State.Asked)
	for to, letter := range outbox {
		t.Letter(to).Labels = letter
	}
}
