package radius

import (
	"context"
	"slices"

	"github.com/pegasus/pegasus/internal/sketch"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
)

const chunkNodes = 256

// buffers last from hop to hop, since fresh memory is slow.
type buffers struct {
	chunks []chunk
	heard  []place // by ghost; valid if it changed
}

// chunk holds the sketches that grew among some nodes, until all have read the old ones.
type chunk struct {
	nodes    []uint32
	sketches sketch.Table
	counts   []uint64
	replicas replicas // what the sampled ones among them gained
}

func hop(ctx context.Context, t *turn, g *adjacency.Graph, kind sketch.Kind) error {
	s, b := t.State, &t.State.buffers
	news, changed := gatherNews(t, g)
	active := g.Around(changed)
	n := (len(active) + chunkNodes - 1) / chunkNodes
	b.chunks = slices.Grow(b.chunks[:0], n)[:n]
	err := t.Ref.Limits.Chunks(ctx, len(active), chunkNodes, func(from, to int) {
		c, merger := &b.chunks[from/chunkNodes], sketch.NewMerger(kind)
		var picked []uint32
		*c = chunk{nodes: c.nodes[:0], counts: c.counts[:0], sketches: sketch.Table{
			Width: kind.Width(), Listed: c.sketches.Listed[:0], Rows: slices.Grow(c.sketches.Rows[:0], (to-from)*kind.Width()),
		}}
		for _, node := range active[from:to] {
			news.add(merger, g.Out(node), &picked)
			old := s.Sketches.At(int(node))
			if union, grown := merger.Grow(old); grown {
				c.nodes, c.counts = append(c.nodes, node), append(c.counts, s.History.measure(kind, node, old, union, &c.replicas))
				c.sketches.Append(union)
			}
		}
	})
	if err != nil {
		return err
	}
	s.Changed = s.Changed[:0]
	for i := range b.chunks {
		c := &b.chunks[i]
		var pairs uint64
		for i, node := range c.nodes {
			pairs += s.History.note(t.Values, node, s.Hop, c.counts[i])
		}
		if s.Changed = append(s.Changed, c.nodes...); len(c.nodes) > 0 {
			s.Tally.add(s.Hop, pairs, c.replicas)
		}
	}
	return t.Ref.Limits.For(ctx, n, func(i int) error {
		for at, node := range b.chunks[i].nodes {
			s.Sketches.Set(int(node), b.chunks[i].sketches.At(at))
		}
		return nil
	})
}
