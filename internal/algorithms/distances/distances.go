// Package distances finds the length of the shortest path from a set of sources to every node.
//
// Each stripe runs Dijkstra's algorithm on its own nodes, or a breadth-first search if there
// are no weights, and offers other stripes the distances at which it reaches theirs. A stripe
// that runs far ahead may have to do its work again when a shorter way comes in. So a step
// stops at a horizon, which widens while little is redone and narrows when much is.
package distances

import (
	"cmp"
	"context"
	"math"

	"github.com/pegasus/pegasus/internal/bitset"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
	"github.com/pegasus/pegasus/internal/transforms/gimv"
	"github.com/pegasus/pegasus/internal/transforms/wave"
)

func init() { gimv.RegisterReporter(Program{}) }

// Program is the search. A value is a distance, and infinite until the node is reached.
type Program struct {
	Sources []int // ranks
}

type turn = gimv.Turn[float64, state, letter]

type state struct {
	Frontier frontier
	Expanded bitset.Set
	Width    int // the horizon lies 2^Width mean weights beyond the nearest waiting node
	Work     int // edges followed in all
	offers   adjacency.Posts[float64]
}

type letter struct {
	Offers gimv.List[float64]
	Pace   pace
}

// pace is what all stripes tell each other, so that they agree on the horizon.
type pace struct {
	Nearest      float64 // the least distance that waits, or was offered
	MeanWeight   float64
	Work, Redone int // edges followed in the step, and how many of those not for the first time
}

var unreached = math.Inf(1)

// Start puts the sources at 0.
func (p Program) Start(_ context.Context, t *turn) error {
	for node := range t.Values {
		t.Values[node] = unreached
	}
	t.State.Expanded = bitset.New(len(t.Values))
	for _, rank := range p.Sources {
		if stripe, node := t.Owner(rank); stripe == t.Index && t.Values[node] > 0 {
			t.Values[node] = 0
			t.State.Frontier.push(0, uint32(node))
			t.Busy++
		}
	}
	return nil
}

// Step takes the offers, and expands the nodes within the horizon, nearest first.
func (p Program) Step(ctx context.Context, t *turn) error {
	if t.Finished = t.Quiet; t.Finished {
		return nil
	}
	if t.Stripes() == 1 && !t.HasWeights() {
		if err := p.sweep(ctx, t); err != nil || t.Finished {
			return err
		}
	}
	g, err := adjacency.Of(ctx, t.Stripe, adjacency.Weighted)
	if err != nil {
		return err
	}
	for _, l := range t.Inbox {
		for i, node := range l.Offers.Offsets {
			if distance := l.Offers.Values[i]; distance < t.Values[node] {
				t.Values[node] = distance
				t.State.Frontier.push(distance, node)
			}
		}
	}
	made, err := expand(ctx, t, g, horizon(t))
	t.State.Work += made.Work
	t.Busy = len(t.State.Frontier) + t.State.offers.Send(g, func(to int) *gimv.List[float64] { return &t.Letter(to).Offers })
	t.Finished = t.Stripes() == 1
	t.Broadcast(func(l *letter) { l.Pace = made })
	return err
}

// sweep goes as far as a wave will, and leaves the frontier where that stops.
func (p Program) sweep(ctx context.Context, t *turn) error {
	w, distance := wave.New(t.Stripe, false, p.Sources), 0.0
	for w.Worthwhile() {
		distance++
		if err := cmp.Or(w.Hop(ctx), w.Front(ctx, func(node int) { t.Values[node] = distance })); err != nil {
			return err
		}
	}
	t.State.Frontier, t.State.Work, t.Finished = nil, w.Work(), w.Over()
	for node := 0; !t.Finished && node < len(t.Values); node++ {
		if t.Values[node] == distance {
			t.State.Frontier.push(distance, uint32(node))
		}
	}
	return nil
}

func horizon(t *turn) float64 {
	if t.Stripes() == 1 {
		return unreached
	}
	all := pace{Nearest: unreached}
	for _, l := range t.Inbox {
		all = pace{min(all.Nearest, l.Pace.Nearest), max(all.MeanWeight, l.Pace.MeanWeight), all.Work + l.Pace.Work, all.Redone + l.Pace.Redone}
	}
	const (
		limit    = 40   // so that a change of course takes few steps
		stepCost = 4096 // about the edges that could be followed in the time of an empty step
	)
	switch width := &t.State.Width; {
	case all.Redone > max(all.Work/3, stepCost):
		*width = max(*width-1, -limit)
	case all.Redone <= max(all.Work, stepCost)/8:
		*width = min(*width+1, limit)
	}
	return all.Nearest + math.Ldexp(all.MeanWeight, t.State.Width)
}

// Tally counts a stripe's nodes that were reached, and the edges that it followed.
type Tally struct{ Reached, Work int }

// Report returns the stripe's tally.
func (Program) Report(t *turn) Tally {
	tally := Tally{Work: t.State.Work}
	for _, distance := range t.Values {
		if distance < unreached {
			tally.Reached++
		}
	}
	return tally
}
