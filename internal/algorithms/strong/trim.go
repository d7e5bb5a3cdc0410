package strong

import "github.com/pegasus/pegasus/internal/transforms/gimv"

// count finds each node's edges within its group, and returns the nodes that lack either kind.
func (s stripe) count() (loose []uint32) {
	within := func(group uint64, neighbours []uint32) (n uint32) {
		for _, neighbour := range neighbours {
			if s.Groups[neighbour] == group {
				n++
			}
		}
		return n
	}
	s.Edges = 0
	for node := range s.unsettled {
		s.In[node], s.Out[node] = within(s.Groups[node], s.g.In(node)), within(s.Groups[node], s.g.Out(node))
		s.Colours[node] = s.first + uint64(node)
		if s.Edges += int(s.Out[node]); s.In[node] == 0 || s.Out[node] == 0 {
			loose = append(loose, node)
		}
	}
	return loose
}

// lose takes edges from an own node, and adds it to loose if that leaves it without either kind.
func (s stripe) lose(loose []uint32, node uint32, lost loss) []uint32 {
	if s.Groups[node] == settled {
		return loose
	}
	s.In[node] -= lost.In
	s.Out[node] -= lost.Out
	if s.Edges -= int(lost.Out); s.In[node] == 0 || s.Out[node] == 0 {
		return append(loose, node)
	}
	return loose
}

func (s stripe) takeLosses() (loose []uint32) {
	for _, l := range s.Inbox {
		for i, node := range l.Losses.Offsets {
			loose = s.lose(loose, node, l.Losses.Values[i])
		}
	}
	return loose
}

// trim settles the loose nodes, and those that this leaves loose.
func (s stripe) trim(loose []uint32) {
	for len(loose) > 0 {
		node := loose[len(loose)-1]
		if loose = loose[:len(loose)-1]; s.Groups[node] == settled {
			continue
		}
		group := s.settle(node)
		s.Edges -= int(s.Out[node])
		leave := func(neighbours []uint32, lost loss) {
			for _, neighbour := range neighbours {
				switch {
				case s.Groups[neighbour] != group:
				case s.g.IsGhost(neighbour):
					sum := s.losses.For(s.g, neighbour, loss{})
					*sum = loss{sum.In + lost.In, sum.Out + lost.Out}
				default:
					loose = s.lose(loose, neighbour, lost)
				}
			}
		}
		leave(s.g.Out(node), loss{In: 1})
		leave(s.g.In(node), loss{Out: 1})
	}
	s.Busy = s.losses.Send(s.g, func(to int) *gimv.List[loss] { return &s.Letter(to).Losses })
	s.Broadcast(func(l *letter) { l.Edges = s.Edges })
}
