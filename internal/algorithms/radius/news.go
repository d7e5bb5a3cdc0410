package radius

import (
	"github.com/pegasus/pegasus/internal/bitset"
	"github.com/pegasus/pegasus/internal/machine"
	"github.com/pegasus/pegasus/internal/sketch"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
)

// news is the sketches that changed in the last hop.
type news struct {
	t           *turn
	g           *adjacency.Graph
	full, other bitset.Set // own nodes with registers; and those with lists, and ghosts
}

// place is where a ghost's sketch lies in the inbox.
type place struct{ from, at uint32 }

// gatherNews also returns the nodes that have any.
func gatherNews(t *turn, g *adjacency.Graph) (news, []uint32) {
	s, n := t.State, news{t, g, bitset.New(g.Nodes()), bitset.New(g.Nodes())}
	changed := s.Changed
	s.buffers.heard = machine.Resize(s.buffers.heard, g.Nodes()-g.Own)
	for from, l := range t.Inbox {
		for at, ghost := range g.Ghosts(from, l.Offsets) {
			changed, s.buffers.heard[int(ghost)-g.Own] = append(changed, ghost), place{uint32(from), uint32(at)}
		}
	}
	for _, node := range changed {
		if g.IsGhost(node) || s.Sketches.Listed[node] > 0 || s.Hop == 1 {
			n.other.Add(node)
		} else {
			n.full.Add(node)
		}
	}
	return n, changed
}

// add gives the merger the news of some nodes. It picks them out without branches, since those would be guessed wrong.
func (n news) add(merger *sketch.Merger, nodes []uint32, buffer *[]uint32) {
	*buffer = machine.Resize(*buffer, 2*len(nodes))
	full, other, fulls, others := (*buffer)[:len(nodes)], (*buffer)[len(nodes):], 0, 0
	for _, node := range nodes {
		full[fulls], other[others] = node, node
		fulls, others = fulls+n.full.Bit(node), others+n.other.Bit(node)
	}
	s := n.t.State
	merger.AddRows(&s.Sketches, full[:fulls])
	for _, node := range other[:others] {
		switch {
		case s.Hop == 1: // a sketch has only its own node so far, and need not be read
			merger.AddNode(n.g.Rank(node))
		case n.g.IsGhost(node):
			heard := s.buffers.heard[int(node)-n.g.Own]
			merger.Add(n.t.Inbox[heard.from].Sketches.At(int(heard.at)))
		default:
			merger.Add(s.Sketches.At(int(node)))
		}
	}
}
