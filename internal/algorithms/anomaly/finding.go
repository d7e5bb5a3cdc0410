package anomaly

import (
	"cmp"
	"slices"

	"github.com/pegasus/pegasus/internal/transforms/column"
)

// Kind is the shape of a finding.
type Kind uint8

// The kinds. Beside each stands what Value, Seen and Expected are.
const (
	ComponentSpike  Kind = iota // a size, and the components that have it
	NearClique                  // nothing, and the edges among its nodes
	BipartiteCore               // the nodes on its lesser side, and the edges between the sides
	Star                        // the hub's neighbours, and those that have no other
	Chain                       // the chains in the graph, and the nodes in this one against those in the longest to expect
	TriangleOutlier             // the node's neighbours, and its triangles
	InDegreeSpike               // a degree, and the nodes that have it
	OutDegreeSpike
	DegreeSpike
)

// Name returns what users call the kind.
func (k Kind) Name() string {
	return [...]string{"component-spike", "near-clique", "bipartite-core", "star", "chain", "triangle-outlier", "degree-spike"}[min(k, InDegreeSpike)]
}

// Column returns the one in which a spike stands.
func (k Kind) Column() column.Name {
	return map[Kind]column.Name{ComponentSpike: column.ComponentSize, InDegreeSpike: column.InDegree, OutDegreeSpike: column.OutDegree, DegreeSpike: column.Degree}[k]
}

// MostMembers is the number of nodes that a finding lists at most.
const MostMembers = 10_000

// Finding is one anomaly. Nodes are ranks, in order.
type Finding struct {
	Kind           Kind
	Surprise       float64 // −ln of about the chance to see its like anywhere in the graph
	Value          int
	Seen, Expected float64
	Size           int        // its nodes
	Members        []int      // the first of them
	Heads          []int      // a hub, a lesser side, or the least node of each component or chain
	Sample         []int      // the nodes to draw, which may lie outside it
	Edges          [][2]int32 // among those, by their places in Sample
}

// strongest returns the most surprising of some findings, which the stripes may have in any order.
func (s *search) strongest(findings []Finding) []Finding {
	slices.SortFunc(findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(b.Surprise, a.Surprise), slices.Compare(a.Heads, b.Heads), a.Value-b.Value)
	})
	return findings[:min(len(findings), s.PerKind)]
}

// propose tells all stripes this one's best findings, and proposed returns the best of all.
func (s *search) propose(findings []Finding) {
	best := s.strongest(findings)
	s.Broadcast(func(l *letter) { l.Findings = best })
}

func (s *search) proposed() []Finding {
	return s.strongest(gather(s, func(l *letter) []Finding { return l.Findings }))
}

// add keeps a finding on which all stripes agree, with their own nodes in its lists. Those may come in any order.
func (s *search) add(f Finding, members []uint32) {
	slices.Sort(members)
	f.Size, f.Members = len(members), nil
	for i, node := range members {
		if s.claimed[node] = true; i < MostMembers {
			f.Members = append(f.Members, s.first+int(node))
		}
	}
	f.Heads = slices.DeleteFunc(slices.Clone(f.Heads), func(rank int) bool { return !s.owns(rank) })
	s.State.Findings = append(s.State.Findings, f)
}
