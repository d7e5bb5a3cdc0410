package strong

import (
	"cmp"
	"slices"
)

// pivot is a node with the product of its in- and out-degree.
type pivot struct{ Score, Rank uint64 }

func (s stripe) proposePivot() {
	var best pivot
	for node := range s.unsettled {
		if score := uint64(s.In[node]) * uint64(s.Out[node]); score > best.Score {
			best = pivot{score, s.first + uint64(node)}
		}
	}
	s.Broadcast(func(l *letter) { l.Pivot = best })
}

func (s stripe) precedes(colour, other uint64) bool {
	return colour != other && (other == uncoloured || s.order.At(colour) < s.order.At(other))
}

// seed is a node that has a new colour to spread.
type seed struct {
	node          uint32
	colour, place uint64
}

func (s stripe) seedOf(node uint32) seed {
	return seed{node, s.Colours[node], s.order.At(s.Colours[node])}
}

// seeds returns the nodes that begin with their own colour: all of them, or the pivot if one was proposed.
func (s stripe) seeds() (seeds []seed) {
	chosen := slices.MaxFunc(s.Inbox, func(a, b *letter) int { return cmp.Compare(a.Pivot.Score, b.Pivot.Score) }).Pivot
	for node := range s.unsettled {
		if chosen.Score > 0 && s.Colours[node] != chosen.Rank {
			s.Colours[node] = uncoloured
		} else {
			seeds = append(seeds, s.seedOf(node))
		}
	}
	return seeds
}

func (s stripe) takeColours() (seeds []seed) {
	for _, l := range s.Inbox {
		for i, node := range l.Ranks.Offsets {
			if colour := l.Ranks.Values[i]; s.Groups[node] != settled && s.precedes(colour, s.Colours[node]) {
				s.Colours[node] = colour
				seeds = append(seeds, s.seedOf(node))
			}
		}
	}
	return seeds
}

// spread passes colours along out-edges. The first colours go first, so no node is painted twice in a step.
func (s stripe) spread(seeds []seed) {
	slices.SortFunc(seeds, func(a, b seed) int { return cmp.Compare(a.place, b.place) })
	var painted []uint32
	for _, from := range seeds {
		if s.Colours[from.node] == from.colour {
			painted = append(painted, from.node)
		}
		for len(painted) > 0 {
			node := painted[len(painted)-1]
			painted = painted[:len(painted)-1]
			for _, next := range s.g.Out(node) {
				switch {
				case s.Groups[next] != s.Groups[node]:
				case s.g.IsGhost(next):
					s.colours.For(s.g, next, from.colour)
				case s.precedes(from.colour, s.Colours[next]):
					s.Colours[next], painted = from.colour, append(painted, next)
				}
			}
		}
	}
	s.Busy = s.colours.Send(s.g, s.ranksTo)
}

func (s stripe) regroup() {
	for node := range s.unsettled {
		s.Groups[node], s.Untold = s.Colours[node], append(s.Untold, node)
	}
	s.publish(grouped)
}

// roots returns the nodes that kept their own colour.
func (s stripe) roots() (roots []uint32) {
	for node := range s.unsettled {
		if s.Colours[node] == s.first+uint64(node) {
			roots = append(roots, node)
		}
	}
	return roots
}

func (s stripe) claimed() (nodes []uint32) {
	for _, l := range s.Inbox {
		nodes = append(nodes, l.Ranks.Offsets...)
	}
	return nodes
}

// claim settles nodes in the component of their colour, with all in their group that reach them.
func (s stripe) claim(nodes []uint32) {
	var reached []uint32
	reach := func(node uint32) {
		s.settle(node)
		reached = append(reached, node)
	}
	for _, node := range nodes {
		if s.Groups[node] != settled {
			reach(node)
		}
	}
	for len(reached) > 0 {
		node := reached[len(reached)-1]
		reached = reached[:len(reached)-1]
		for _, previous := range s.g.In(node) {
			switch colour := s.Colours[node]; {
			case s.Groups[previous] != colour:
			case s.g.IsGhost(previous):
				s.colours.For(s.g, previous, colour)
				s.Groups[previous] = settled // as it is about to be
			default:
				reach(previous)
			}
		}
	}
	s.Busy = s.colours.Send(s.g, s.ranksTo)
}
