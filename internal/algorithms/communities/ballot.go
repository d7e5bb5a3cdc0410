package communities

import (
	"math/bits"

	"github.com/pegasus/pegasus/internal/machine"
	"github.com/pegasus/pegasus/internal/random"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
)

// ballot is an open-addressed table of votes, for reuse from node to node.
type ballot struct{ slots []tallied }

type tallied struct{ label, votes uint64 }

// commonest returns the label that a node takes. One without neighbours keeps its own.
func (b *ballot) commonest(g *adjacency.Graph, labels []uint64, node uint32) uint64 {
	neighbours := g.Either(node)
	size := bits.Len(uint(len(neighbours) + len(neighbours)/2))
	b.slots = machine.Resize(b.slots, 1<<size)
	slots, best := b.slots, tallied{label: labels[node]}
	clear(slots)
	mutualFrom, mutualTo := g.Mutual(node)
	for i, neighbour := range neighbours {
		label := labels[neighbour]
		at := label * random.Golden >> (64 - size)
		for slots[at].votes != 0 && slots[at].label != label {
			at = (at + 1) & (1<<size - 1)
		}
		slot := tallied{label, slots[at].votes + 1}
		if mutualFrom <= i && i < mutualTo {
			slot.votes++
		}
		if slots[at] = slot; slot.votes > best.votes || (slot.votes == best.votes && label < best.label) {
			best = slot
		}
	}
	return best.label
}
