// Package communities is label propagation as LDBC Graphalytics defines it.
//
// Every node starts with its own rank as its label. In a round all nodes at once take the
// commonest label among their in- and out-neighbours, where one linked both ways counts twice,
// and the least of equally common labels. Weights and self-loops are ignored.
//
// Such a rule ends in a fixed point or swings between two labellings, and either ends the run.
// Only nodes next to one that changed are looked at again.
package communities

import (
	"context"
	"slices"

	"github.com/pegasus/pegasus/internal/machine"
	"github.com/pegasus/pegasus/internal/radix"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
	"github.com/pegasus/pegasus/internal/transforms/gimv"
)

func init() { gimv.RegisterReporter(Program{}) }

// Program is the algorithm. A value is a label.
type Program struct {
	Rounds  int  // the most to run
	Exactly bool // run them all, whatever the labels do
}

type turn = gimv.Turn[uint64, state, letter]

type state struct {
	Labels  []uint64          // of own nodes and ghosts
	Moved   gimv.List[uint64] // the own nodes that changed in the last round, with the labels that they left
	Closing bool
	Tally   Tally
}

type letter struct {
	Labels  gimv.List[uint64]
	Moved   int
	Repeats bool // the sender's labels are those of two rounds ago
	Volumes gimv.List[volume]
}

// Start labels each node with its own rank.
func (Program) Start(ctx context.Context, t *turn) error {
	g, err := adjacency.Of(ctx, t.Stripe, adjacency.Halo)
	if err != nil {
		return err
	}
	t.State.Labels = make([]uint64, g.Nodes())
	for node := range t.State.Labels {
		t.State.Labels[node] = uint64(g.Rank(uint32(node)))
	}
	copy(t.Values, t.State.Labels)
	return nil
}

// Step runs a round. Two more steps work out the modularity.
func (p Program) Step(ctx context.Context, t *turn) error {
	s := t.State
	if s.Closing {
		sumVolumes(t)
		t.Finished = true
		return nil
	}
	g, err := adjacency.Of(ctx, t.Stripe, adjacency.Halo)
	if err != nil {
		return err
	}
	changed, repeats := slices.Clone(s.Moved.Offsets), true
	s.Tally.Rounds, s.Tally.Moved = t.Step-1, 0
	for from, l := range t.Inbox {
		changed = append(changed, adjacency.Hear(g, from, l.Labels, s.Labels)...)
		s.Tally.Moved, repeats = s.Tally.Moved+l.Moved, repeats && l.Repeats
	}
	s.Tally.Oscillates = repeats && s.Tally.Moved > 0
	if over := s.Tally.Oscillates || (s.Tally.Rounds > 0 && s.Tally.Moved == 0); s.Tally.Rounds == p.Rounds || (over && !p.Exactly) {
		sendVolumes(t, g)
		*s = state{Closing: true, Tally: s.Tally}
		return nil
	}
	active := g.Around(changed)
	if t.Step == 1 {
		active = radix.Sequence(active, g.Own)
	}
	return round(ctx, t, g, active)
}

var ballots machine.Pool[ballot]

func round(ctx context.Context, t *turn, g *adjacency.Graph, active []uint32) error {
	s, chosen := t.State, make([]uint64, len(active))
	err := t.Ref.Limits.Chunks(ctx, len(active), 1024, func(from, to int) {
		b := ballots.Get()
		defer ballots.Put(b)
		for i := from; i < to; i++ {
			chosen[i] = b.commonest(g, s.Labels, active[i])
		}
	})
	var moved gimv.List[uint64]
	for i, node := range active {
		if chosen[i] != s.Labels[node] {
			moved.Add(int(node), s.Labels[node])
			s.Labels[node], t.Values[node] = chosen[i], chosen[i]
		}
	}
	repeats := slices.Equal(moved.Offsets, s.Moved.Offsets) &&
		slices.EqualFunc(moved.Offsets, s.Moved.Values, func(node uint32, left uint64) bool { return s.Labels[node] == left })
	s.Moved, t.Busy = moved, len(moved.Offsets)
	adjacency.Publish(g, moved.Offsets, s.Labels, func(to int) *gimv.List[uint64] { return &t.Letter(to).Labels })
	t.Broadcast(func(l *letter) { l.Moved, l.Repeats = len(moved.Offsets), repeats })
	return err
}
