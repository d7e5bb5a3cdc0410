package communities

import (
	"math/big"
	"slices"

	"github.com/pegasus/pegasus/internal/radix"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
)

// Tally is one stripe's part of the outcome.
type Tally struct {
	// These are the same in every stripe.
	Rounds     int
	Moved      int // nodes, in the last round
	Oscillates bool

	Communities   int    // those labelled with one of the stripe's nodes
	Expected      []byte // for those, the sum of in-volume × out-volume, as a big-endian integer
	Edges, Inside int    // from the stripe's nodes, and those of them that stay in their community
}

// volume is the sum of some nodes' degrees.
type volume struct{ In, Out uint64 }

// Report returns the stripe's tally.
func (Program) Report(t *turn) Tally { return t.State.Tally }

// sendVolumes counts the edges inside communities, and tells the owner of each label its volume in this stripe.
func sendVolumes(t *turn, g *adjacency.Graph) {
	s, places := t.State, slices.Clone(t.Values)
	labels := new(radix.Numberer).Number(places)
	volumes := make([]volume, len(labels))
	for node, place := range places {
		in, out := g.In(uint32(node)), g.Out(uint32(node))
		volumes[place] = volume{volumes[place].In + uint64(len(in)), volumes[place].Out + uint64(len(out))}
		s.Tally.Edges += len(out)
		for _, next := range out {
			if s.Labels[next] == s.Labels[node] {
				s.Tally.Inside++
			}
		}
	}
	for i, label := range labels {
		owner, offset := t.Owner(int(label))
		t.Letter(owner).Volumes.Add(offset, volumes[i])
	}
}

func sumVolumes(t *turn) {
	volumes, used := make([]volume, len(t.Values)), make([]bool, len(t.Values))
	for _, l := range t.Inbox {
		for i, label := range l.Volumes.Offsets {
			part := l.Volumes.Values[i]
			volumes[label], used[label] = volume{volumes[label].In + part.In, volumes[label].Out + part.Out}, true
		}
	}
	var sum, in, out, product big.Int
	for label, v := range volumes {
		if used[label] {
			t.State.Tally.Communities++
			sum.Add(&sum, product.Mul(in.SetUint64(v.In), out.SetUint64(v.Out)))
		}
	}
	t.State.Tally.Expected = sum.Bytes()
}

// Modularity returns inside/m − Σ in-volume × out-volume / m², which is Leicht and Newman's measure
// for a directed graph and Newman's for an undirected one. It is exact but for one rounding, and 0 without edges.
func Modularity(tallies []Tally) float64 {
	var edges, inside, expected big.Int
	for _, tally := range tallies {
		edges.Add(&edges, big.NewInt(int64(tally.Edges)))
		inside.Add(&inside, big.NewInt(int64(tally.Inside)))
		expected.Add(&expected, new(big.Int).SetBytes(tally.Expected))
	}
	if edges.Sign() == 0 {
		return 0
	}
	inside.Sub(inside.Mul(&inside, &edges), &expected)
	modularity, _ := new(big.Rat).SetFrac(&inside, edges.Mul(&edges, &edges)).Float64()
	return modularity
}
