package cores

import (
	"github.com/pegasus/pegasus/internal/algorithms/components"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
)

// label is the first step of the k-core's components.
func label(t *turn, g *adjacency.Graph, k int) {
	outbox, links := components.Among(t.Stripe, g, func(node uint32) bool { return int(t.State.Bounds[node]) >= k }, t.Values)
	for to, letter := range outbox {
		t.Letter(to).Labels = letter
	}
	t.Busy = links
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
