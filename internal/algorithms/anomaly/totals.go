package anomaly

import (
	"context"

	"github.com/pegasus/pegasus/internal/radix"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
	"github.com/pegasus/pegasus/internal/transforms/gimv"
)

// totals are the sums over the graph from which the detectors work out what to expect. They are whole numbers.
type totals struct {
	Ends            float64 // of edges: the sum of the degrees
	Squares         float64 // of the degrees
	Links           float64 // nodes with two neighbours
	HubEnds, Leaves float64 // the neighbours of nodes that have enough for a star, and those of them that have no other
}

func publishDegrees(_ context.Context, s *search) (bool, error) {
	s.State.Degrees = make([]uint32, s.g.Nodes())
	for node := range s.g.Own {
		s.State.Degrees[node] = uint32(len(s.g.Either(uint32(node))))
	}
	adjacency.Publish(s.g, radix.Sequence(nil, s.g.Own), s.State.Degrees, func(to int) *gimv.List[uint32] { return &s.Letter(to).Degrees })
	return true, nil
}

func shareTotals(_ context.Context, s *search) (bool, error) {
	for from, l := range s.Inbox {
		adjacency.Hear(s.g, from, l.Degrees, s.State.Degrees)
	}
	var own totals
	for node, degree := range s.State.Degrees[:s.g.Own] {
		d := float64(degree)
		if own.Ends, own.Squares = own.Ends+d, own.Squares+float64(d*d); degree == 2 {
			own.Links++
		} else if degree >= leastLeaves {
			own.HubEnds, own.Leaves = own.HubEnds+d, own.Leaves+float64(s.leaves(uint32(node)))
		}
	}
	s.Broadcast(func(l *letter) { l.Totals = own })
	return true, nil
}

func addTotals(_ context.Context, s *search) (bool, error) {
	all := &s.State.Totals
	for _, l := range s.Inbox {
		t := l.Totals
		*all = totals{all.Ends + t.Ends, all.Squares + t.Squares, all.Links + t.Links, all.HubEnds + t.HubEnds, all.Leaves + t.Leaves}
	}
	return true, nil
}
