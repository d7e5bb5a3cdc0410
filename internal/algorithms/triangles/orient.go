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
	places []uint32         // by node
	upper  *adjacency.Lists // by place, ascending; empty for ghosts
	lower  *adjacency.Lists // by place: the own nodes that have it as an upper neighbour
	found  []found          // by place
}

// unknown is the place of a node that the stripe has no edge to. It is above no node.
const unknown = math.MaxUint32

const chunk = 512

func orient(ctx context.Context, limits machine.Limits, g *adjacency.Graph, degrees []uint32) (*oriented, error) {
	n := g.Nodes()
	o := &oriented{g: g, limits: limits, places: placesOf(g, degrees), upper: adjacency.NewLists(n), found: make([]found, n)}
	err := limits.Chunks(ctx, g.Own, chunk, func(from, to int) {
		for node := uint32(from); int(node) < to; node++ {
			place, above := o.places[node], 0
			for _, neighbour := range g.Either(node) {
				above += isBelow(o.places[neighbour], place)
			}
			o.upper.Count(place, above)
		}
	})
	if err != nil {
		return nil, err
	}
	o.upper.Allot()
	err = limits.Chunks(ctx, g.Own, chunk, func(from, to int) {
		var entries []uint32
		for node := uint32(from); int(node) < to; node++ {
			entries = upperEntries(entries, g, node, o.places)
			slices.Sort(entries)
			for _, entry := range entries {
				o.upper.Add(o.places[node], entry)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	o.lower = turned(o.upper, n)
	return o, nil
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

func turned(upper *adjacency.Lists, n int) *adjacency.Lists {
	lower := adjacency.NewLists(n)
	for place := range uint32(n) {
		for _, entry := range upper.Of(place) {
			lower.Count(entry>>1, 1)
		}
	}
	lower.Allot()
	for place := range uint32(n) {
		for _, entry := range upper.Of(place) {
			lower.Add(entry>>1, place<<1|entry&1)
		}
	}
	return lower
}
