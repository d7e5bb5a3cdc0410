package spokes

import (
	"math"
	"slices"

	"github.com/pegasus/pegasus/internal/bitset"
)

// Kind is the shape of a group.
type Kind int

// Half of the possible edges make a group dense.
const (
	Loose         Kind = iota
	NearClique         // dense throughout
	BipartiteCore      // dense between two sides, and sparse within the larger
	Star               // such a core, with one node on a side
)

// Group describes one.
type Group struct {
	Kind       Kind
	Vector     int // the first that showed it, from 0
	Size       int
	Edges      int
	Sides      [2]int  // of a core or a star, the lesser first
	Density    float64 // between the sides, if it has any, and otherwise among all its nodes
	Incomplete bool    // there may be members that were not among the candidates
}

const dense = 0.5

// shape is a group, as the search sees it.
type shape struct {
	Group
	nodes    []uint32
	lesser   []uint32 // that side, if it has sides
	strength float64  // about the eigenvalue that it would have alone
}

// describe returns the group that two sets make.
func (s *spoke) describe(near, far bitset.Set) shape {
	if near.Len() > far.Len() {
		near, far = far, near
	}
	all, fringe := slices.Clone(near), slices.Clone(far)
	for i := range all {
		all[i], fringe[i] = near[i]|far[i], far[i]&^near[i]
	}
	g := shape{Group: Group{Vector: s.vector, Size: all.Len(), Edges: s.links(all, all) / 2, Density: s.density(all, all)}, nodes: all.Members()}
	g.strength = s.meanDegree(all)
	// The lesser side may be a clique as well, as in the thesis's bi-cliques.
	across, within := s.density(near, fringe), s.meanDegree(near)/2
	asCore := within + math.Hypot(within, across*math.Sqrt(float64(near.Len()*fringe.Len())))
	switch {
	// Without the last condition, a hub would pass for the cliques among its neighbours.
	case fringe.Len() >= near.Len() && across >= dense && s.density(fringe, fringe) < across/2 && s.meanDegree(fringe) < asCore/2:
		g.Kind, g.Sides, g.Density, g.strength, g.lesser = BipartiteCore, [2]int{near.Len(), fringe.Len()}, across, asCore, near.Members()
		if near.Len() == 1 {
			g.Kind = Star
		}
	case g.Density >= dense:
		g.Kind = NearClique
	}
	g.Incomplete = slices.ContainsFunc(g.nodes, func(node uint32) bool { return s.magnitude(node) < s.cutOff })
	return g
}

func (s *spoke) meanDegree(set bitset.Set) float64 { return s.density(set, set) * float64(set.Len()-1) }
