// Package triangles counts the triangles at each node, ignoring direction and self-loops.
//
// Each edge is turned towards its end of higher degree, so that a node has at most √(2m)
// upper neighbours and a hub has few. A triangle is then a low, a middle and a high node, in the
// three tiles (low, middle), (low, high) and (middle, high). The stripe that owns the low node
// holds the first two, and meets the third as it reads the other stripes' rows, one stripe at a time.
//
// Step 1 publishes degrees, step 2 counts, and step 3 adds up what other stripes found.
package triangles

import (
	"context"

	"github.com/pegasus/pegasus/internal/radix"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
	"github.com/pegasus/pegasus/internal/transforms/gimv"
)

func init() { gimv.RegisterReporter(Program{}) }

// Program is the algorithm.
type Program struct{}

// Node is what is known of a node in the end.
type Node struct {
	Triangles uint64
	Mutual    uint64 // those whose side opposite the node is linked both ways
	Degree    uint64
}

// Clustering returns the directed edges among the node's k neighbours, over k(k − 1).
func (n Node) Clustering() float64 {
	if n.Degree < 2 {
		return 0
	}
	return float64(n.Triangles+n.Mutual) / float64(n.Degree*(n.Degree-1))
}

type found struct{ Triangles, Mutual uint64 }

type letter struct {
	Degrees gimv.List[uint32]
	Found   gimv.List[found]
}

type turn = gimv.Turn[Node, struct{}, letter]

// Start leaves all to the steps.
func (Program) Start(context.Context, *turn) error { return nil }

// Step runs one of the three steps.
func (Program) Step(ctx context.Context, t *turn) error {
	if t.Finished = t.Step == 3; t.Finished {
		for _, l := range t.Inbox {
			for i, node := range l.Found.Offsets {
				t.Values[node].Triangles += l.Found.Values[i].Triangles
				t.Values[node].Mutual += l.Found.Values[i].Mutual
			}
		}
		return nil
	}
	g, err := adjacency.Of(ctx, t.Stripe, adjacency.TwoWay)
	if err != nil {
		return err
	}
	degrees := make([]uint32, g.Nodes())
	for node := range t.Values {
		degrees[node] = uint32(len(g.Either(uint32(node))))
		t.Values[node].Degree = uint64(degrees[node])
	}
	if t.Step == 1 {
		adjacency.Publish(g, radix.Sequence(nil, g.Own), degrees, func(to int) *gimv.List[uint32] { return &t.Letter(to).Degrees })
		return nil
	}
	for from, l := range t.Inbox {
		adjacency.Hear(g, from, l.Degrees, degrees)
	}
	o, err := orient(ctx, t.Ref.Limits, g, degrees)
	for stripe := 0; stripe < t.Stripes() && err == nil; stripe++ {
		err = o.meet(ctx, t.Other(stripe), stripe == t.Index)
	}
	if err != nil {
		return err
	}
	for node, place := range o.places {
		if f := o.found[place]; f.Triangles > 0 {
			home := g.Home(uint32(node))
			t.Letter(int(home.Stripe)).Found.Add(int(home.Offset), f)
		}
	}
	return nil
}

// Sum is figures over some nodes. Each triangle is at three.
type Sum struct {
	Triangles, Mutual uint64
	Wedges            float64 // pairs of a node's neighbours
}

// Count returns the triangles of a whole graph.
func (s Sum) Count() int { return int(s.Triangles / 3) }

// Total adds up the stripes.
func Total(sums []Sum) (total Sum) {
	for _, s := range sums {
		total = Sum{total.Triangles + s.Triangles, total.Mutual + s.Mutual, total.Wedges + s.Wedges}
	}
	return total
}

// Report returns the sums over the stripe's nodes.
func (Program) Report(t *turn) (sum Sum) {
	for _, node := range t.Values {
		sum = Sum{sum.Triangles + node.Triangles, sum.Mutual + node.Mutual, sum.Wedges + float64(node.Degree*(node.Degree-1)/2)}
	}
	return sum
}
