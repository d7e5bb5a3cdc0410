package distances

import (
	"context"

	"github.com/pegasus/pegasus/internal/bitset"
	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/radix"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
)

// search is one stripe's search in one step.
type search struct {
	*state
	distances []float64
	g         *adjacency.Graph
	horizon   float64
	made      pace
	// met has nodes that can get no nearer in this step. It stays in the processor's cache, and the distances do not.
	met bitset.Set
}

func expand(ctx context.Context, t *turn, g *adjacency.Graph, horizon float64) (_ pace, err error) {
	s := &search{t.State, t.Values, g, horizon, pace{Nearest: unreached, MeanWeight: g.MeanWeight}, bitset.New(g.Nodes())}
	if t.HasWeights() {
		err = s.byWeight(ctx)
	} else {
		err = s.byHops(ctx)
	}
	s.made.Nearest = min(s.made.Nearest, s.Frontier.nearest())
	return s.made, err
}

// leave returns a node's out-neighbours, and counts the work.
func (s *search) leave(node uint32) []uint32 {
	neighbours := s.g.Out(node)
	if s.made.Work += len(neighbours); s.Expanded.Has(node) {
		s.made.Redone += len(neighbours)
	}
	s.Expanded.Add(node)
	return neighbours
}

// reach reports whether a way to a node has brought an own node nearer.
func (s *search) reach(node uint32, distance float64) bool {
	if s.g.IsGhost(node) {
		offer := s.offers.For(s.g, node, unreached)
		*offer, s.made.Nearest = min(*offer, distance), min(s.made.Nearest, distance)
		return false
	}
	nearer := distance < s.distances[node]
	if nearer {
		s.distances[node] = distance
	}
	return nearer
}

func (s *search) byWeight(ctx context.Context) error {
	for n := 1; len(s.Frontier) > 0 && s.Frontier.nearest() <= s.horizon; n++ {
		if n%(1<<16) == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		distance, node := s.Frontier.pop()
		if distance > s.distances[node] {
			continue // it has been reached by a shorter way since
		}
		if distance+s.g.MaxWeight == unreached {
			return fault.Inputf("a path is longer than a 64-bit float holds; scale the weights")
		}
		s.met.Add(node)
		weights := s.g.Weights(node)
		for i, next := range s.leave(node) {
			if further := distance + weights[i]; !s.met.Has(next) && s.reach(next, further) {
				s.Frontier.push(further, next)
			}
		}
	}
	return nil
}

func (s *search) byHops(ctx context.Context) error {
	var level, fresh []uint32
	var sorter radix.Sorter[uint32]
	for distance := 0.0; ctx.Err() == nil; distance++ {
		if len(level) == 0 {
			distance = s.Frontier.nearest()
		}
		if distance > s.horizon || distance == unreached {
			for _, node := range level {
				s.Frontier.push(distance, node)
			}
			break
		}
		for s.Frontier.nearest() == distance {
			if _, node := s.Frontier.pop(); s.distances[node] == distance {
				level = append(level, node)
			}
		}
		sorter.Sort(level) // so that lists are read in the order of memory
		fresh = fresh[:0]
		for _, node := range level {
			fresh = s.met.AddAll(s.leave(node), fresh)
		}
		level = level[:0]
		for _, node := range fresh {
			if s.reach(node, distance+1) {
				level = append(level, node)
			}
		}
	}
	return context.Cause(ctx)
}
