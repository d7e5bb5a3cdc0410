package adjacency

import "github.com/pegasus/pegasus/internal/transforms/gimv"

// Audience returns, for each other stripe, those of the given own nodes that have a neighbour there.
func (g *Graph) Audience(nodes []uint32, neighbours func(node uint32) []uint32) [][]uint32 {
	lists := make([][]uint32, len(g.firsts))
	if len(g.ghosts) == 0 {
		return lists
	}
	latest := make([]int, len(lists)) // the last of nodes, from 1, that each list has
	for i, node := range nodes {
		for _, neighbour := range neighbours(node) {
			if !g.IsGhost(neighbour) {
				continue
			}
			if stripe := g.ghosts[int(neighbour)-g.Own].Stripe; latest[stripe] <= i {
				lists[stripe], latest[stripe] = append(lists[stripe], node), i+1
			}
		}
	}
	return lists
}

// Publish tells the values of some own nodes to the stripes that have them as ghosts. It returns how many it sent.
func Publish[T any](g *Graph, nodes []uint32, values []T, letter func(stripe int) *gimv.List[T]) (sent int) {
	for stripe, offsets := range g.Audience(nodes, g.Either) {
		if len(offsets) == 0 {
			continue
		}
		list := gimv.List[T]{Offsets: offsets, Values: make([]T, len(offsets))}
		for i, node := range offsets {
			list.Values[i] = values[node]
		}
		*letter(stripe), sent = list, sent+len(offsets)
	}
	return sent
}

// Ghosts returns the numbers that another stripe's nodes have here. They must all be ghosts.
func (g *Graph) Ghosts(stripe int, offsets []uint32) []uint32 {
	nodes := make([]uint32, len(offsets))
	for i, offset := range offsets {
		nodes[i], _ = g.Node(Home{uint32(stripe), offset})
	}
	return nodes
}

// Hear puts what a stripe published into values, and returns the ghosts that it was about.
func Hear[T any](g *Graph, stripe int, list gimv.List[T], values []T) []uint32 {
	nodes := g.Ghosts(stripe, list.Offsets)
	for i, node := range nodes {
		values[node] = list.Values[i]
	}
	return nodes
}

// Posts gathers one value per ghost in the course of a step. It is empty between steps, and keeps only its buffers.
type Posts[T any] struct {
	slots  []uint32 // by ghost: its place in ghosts, from 1
	ghosts []uint32
	values []T
}

// For returns a ghost's value. If this is the first call for the ghost, that is blank.
func (p *Posts[T]) For(g *Graph, ghost uint32, blank T) *T {
	if p.slots == nil {
		p.slots = make([]uint32, len(g.ghosts))
	}
	slot := &p.slots[int(ghost)-g.Own]
	if *slot == 0 {
		p.ghosts, p.values = append(p.ghosts, ghost), append(p.values, blank)
		*slot = uint32(len(p.ghosts))
	}
	return &p.values[*slot-1]
}

// Send adds each value to the letter for its ghost's owner. It returns how many there were.
func (p *Posts[T]) Send(g *Graph, letter func(stripe int) *gimv.List[T]) int {
	for i, ghost := range p.ghosts {
		home := g.Home(ghost)
		letter(int(home.Stripe)).Add(int(home.Offset), p.values[i])
		p.slots[int(ghost)-g.Own] = 0
	}
	sent := len(p.ghosts)
	p.ghosts, p.values = p.ghosts[:0], p.values[:0]
	return sent
}
