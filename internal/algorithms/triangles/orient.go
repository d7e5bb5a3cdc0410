package triangles

import (
	"context"
	"math"
	"slices"

	"github.com/pegasus/pegasus/internal/machine"
	"github.com/pegasus/pegasus/internal/radix"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
)

// oriented is a stripe's edges to upper neighbours. Own nodes and ghosts are known by their places,
// in falling order of degree and then of rank, which puts the nodes that most lists name side by side.
//
// An entry in a list is a place × 2, plus 1 if the two nodes are linked both ways.
type oriented struct {
	g      *adjacency.Graph
	limits machine.Limits
	places []uint32 // by node
	upper  lists    // by place, ascending; empty for ghosts
	lower  lists    // by place: the own nodes that have it as an upper neighbour
	found  []found  // by place
}

type lists struct {
	starts  []int
	entries []uint32
}

func (l lists) of(place uint32) []uint32 { return l.entries[l.starts[place]:l.starts[place+1]] }

// unknown is the place of a node that the stripe has no edge to. It is above no node.
const unknown = math.MaxUint32

const chunk = 512

func orient(ctx context.Context, limits machine.Limits, g *adjacency.Graph, degrees []uint32) (*oriented, error) {
	n := g.Nodes()
	o := &oriented{g: g, limits: limits, places: placesOf(g, degrees), found: make([]found, n)}
	o.upper.starts = make([]int, n+1)
	err := limits.Chunks(ctx, g.Own, chunk, func(from, to int) {
		for node := uint32(from); int(node) < to; node++ {
			place, above := o.places[node], 0
			for _, neighbour := range g.Either(node) {
				above += isBelow(o.places[neighbour], place)
			}
			o.upper.starts[place+1] = above
		}
	})
	if err != nil {
		return nil, err
	}
	for place := range n {
		o.upper.starts[place+1] += o.upper.starts[place]
	}
	o.upper.entries = make([]uint32, o.upper.starts[n])
	err = limits.Chunks(ctx, g.Own, chunk, func(from, to int) {
		var entries []uint32
		for node := uint32(from); int(node) < to; node++ {
			entries = upperEntries(entries, g, node, o.places)
			slices.Sort(entries)
			copy(o.upper.of(o.places[node]), entries)
		}
	})
	o.lower = o.upper.turned()
	return o, err
}

// isBelow returns 1 if a < b and 0 otherwise, without a branch.
func isBelow(a, b uint32) int { return int((uint64(a) - uint64(b)) >> 63) }

func placesOf(g *adjacency.Graph, degrees []uint32) []uint32 {
	// Ghosts are in the order of their ranks, and the own nodes belong somewhere among them.
	nodes, before := radix.Sequence(nil, g.Nodes()), g.Own
	for before < g.Nodes() && g.Rank(uint32(before)) < g.Rank(0) {
		before++
	}
	nodes = slices.Concat(nodes[g.Own:before], nodes[:g.Own], nodes[before:])
	keys := make([]uint32, len(nodes))
	for i, node := range nodes {
		keys[i] = degrees[node]
	}
	new(radix.Sorter[uint32]).SortWith(keys, nodes)
	for i, node := range nodes {
		keys[node] = uint32(len(nodes) - 1 - i)
	}
	return keys
}

// upperEntries returns the entries for a node's upper neighbours, in buf if they fit.
func upperEntries(buf []uint32, g *adjacency.Graph, node uint32, places []uint32) []uint32 {
	neighbours, own, n := g.Either(node), places[node], 0
	buf = machine.Resize(buf, len(neighbours))
	from, to := g.Mutual(node)
	for part, some := range [][]uint32{neighbours[:from], neighbours[from:to], neighbours[to:]} {
		for _, neighbour := range some {
			buf[n] = places[neighbour]<<1 | uint32(part&1)
			n += isBelow(places[neighbour], own)
		}
	}
	return buf[:n]
}

func (l lists) turned() lists {
	// Counts go two places up, so that filling leaves each start in its own place.
	turned := lists{make([]int, len(l.starts)+1), make([]uint32, len(l.entries))}
	for _, entry := range l.entries {
		turned.starts[entry>>1+2]++
	}
	for i := 1; i < len(turned.starts); i++ {
		turned.starts[i] += turned.starts[i-1]
	}
	for place := range uint32(len(l.starts) - 1) {
		for _, entry := range l.of(place) {
			at := &turned.starts[entry>>1+1]
			turned.entries[*at] = place<<1 | entry&1
			*at++
		}
	}
	return turned
}
