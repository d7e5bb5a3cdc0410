// Package degree counts each node's distinct neighbours. A node with a
// self-loop is its own neighbour, once. It takes no steps: a stripe reads its
// tile rows and its tile columns, and nothing is shuffled.
package degree

import (
	"context"

	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/store"
	"github.com/pegasus/pegasus/internal/transforms/gimv"
)

func init() { gimv.RegisterReporter(Program{}) }

// Node is one's degrees.
type Node struct{ In, Out, Either uint64 }

// Program has the degrees as its first values.
type Program struct{}

type turn = gimv.Turn[Node, struct{}, struct{}]

// Start counts.
func (Program) Start(ctx context.Context, t *turn) error {
	segments := gimv.Segments(t.Stripe, &t.Values)
	return t.EachRow(ctx, func(i, row int) error {
		c, err := count(ctx, t.Stripe, row)
		for node := range segments[i] {
			segments[i][node] = Node{c.In[node], c.Out[node], c.Either[node]}
		}
		return err
	})
}

// Step has nothing to do.
func (Program) Step(_ context.Context, t *turn) error {
	t.Finished = true
	return nil
}

// Tally sums up a stripe.
type Tally struct {
	Linked     int // nodes that have an edge
	Neighbours int // of all its nodes
}

// Report returns the stripe's tally.
func (Program) Report(t *turn) (tally Tally) {
	for _, node := range t.Values {
		tally = Tally{tally.Linked + int(min(node.Either, 1)), tally.Neighbours + int(node.Either)}
	}
	return tally
}

// counts holds the degrees of the nodes in one tile row.
type counts struct {
	In, Out []uint64
	Either  []uint64 // neighbours in any direction: In + Out, less those linked both ways
}

func count(ctx context.Context, s *gimv.Stripe, row int) (counts, error) {
	n := s.Width(row)
	c := counts{make([]uint64, n), make([]uint64, n), make([]uint64, n)}
	forward := store.View{Store: s.Store, Reading: store.Reading{Direction: store.Forward, Unweighted: true}}
	backward := store.View{Store: s.Store, Reading: store.Reading{Direction: store.Backward, Unweighted: true}}
	for gridColumn := range s.Grid() {
		out, err := forward.Passing(ctx, row, gridColumn)
		if err != nil {
			return c, err
		}
		in, err := backward.Passing(ctx, row, gridColumn)
		if err != nil {
			return c, err
		}
		c.add(out, in)
	}
	for node, mutual := range c.Either {
		c.Either[node] = c.In[node] + c.Out[node] - mutual
	}
	if s.Direction == store.Both {
		c.In, c.Out = c.Either, c.Either
	}
	return c, nil
}

// add counts the edges of two strips, and in Either those that both have.
func (c counts) add(out, in []*coders.Tile) {
	for _, tile := range in {
		tile.CountSources(c.In)
	}
	for _, tile := range out {
		tile.CountSources(c.Out)
		for len(in) > 0 && in[0].Column < tile.Column {
			in = in[1:]
		}
		if len(in) > 0 && in[0].Column == tile.Column {
			countCommon(tile.Edges, in[0].Edges, c.Either)
		}
	}
}

// countCommon merges two ascending lists without a branch on which is ahead.
func countCommon(a, b []uint32, both []uint64) {
	for i, j := 0, 0; i < len(a) && j < len(b); {
		ahead := int64(a[i]) - int64(b[j])
		if ahead == 0 {
			both[coders.Source(a[i])]++
		}
		i += int(uint64(ahead-1) >> 63)
		j += int(uint64(-ahead-1) >> 63)
	}
}
