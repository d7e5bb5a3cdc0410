// Package sketch has sets of nodes that take a fixed number of bytes, can be merged, and can be counted.
//
// A sketch is a []byte. At its kind's full width it holds registers. A shorter one lists a
// small set's ranks, eight bytes each and ascending, so that small sets are counted exactly.
package sketch

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// Groups is the number of equal parts into which registers fall. Leaving out each in turn shows an estimate's error.
const Groups = 8

// AllGroups leaves out no registers.
const AllGroups = -1

// Kind is a way to keep a set in registers.
type Kind interface {
	Width() int
	insert(registers []byte, rank uint64)
	merge(registers []byte, others [][]byte)
	estimate(registers []byte, without int) float64
}

// listLimit returns the most ranks that a sketch lists.
func listLimit(k Kind) int {
	if _, exact := k.(Bits); exact {
		return 0
	}
	return min(k.Width()/8-1, 31)
}

// Count returns about the number of nodes in a sketch, without one group of its registers.
func Count(k Kind, sketch []byte, without int) uint64 {
	if len(sketch) < k.Width() {
		return uint64(len(sketch) / 8)
	}
	count := uint64(k.estimate(sketch, without) + 0.5)
	if limit := uint64(listLimit(k)); limit > 0 {
		return max(count, limit+1)
	}
	return count
}

// Merger makes sketches. It holds one thread's buffers, and a result is valid until its next call.
type Merger struct {
	kind         Kind
	width, limit int
	result       []byte
	ranks        []uint64
	full, lists  [][]byte
}

// NewMerger returns a merger for one kind of sketch.
func NewMerger(k Kind) *Merger {
	return &Merger{kind: k, width: k.Width(), limit: listLimit(k), result: make([]byte, k.Width())}
}

// Of returns the sketch of one node.
func (m *Merger) Of(rank int) []byte {
	if m.limit > 0 {
		return binary.LittleEndian.AppendUint64(m.result[:0], uint64(rank))
	}
	clear(m.result)
	m.kind.insert(m.result, uint64(rank))
	return m.result
}

// Add includes a sketch in the next union.
func (m *Merger) Add(sketch []byte) {
	if len(sketch) == m.width {
		m.full = append(m.full, sketch)
	} else {
		m.lists = append(m.lists, sketch)
	}
}

// Grow returns the union of a sketch and those added since the last call, and whether it differs from that sketch.
func (m *Merger) Grow(sketch []byte) (union []byte, grown bool) {
	if len(m.full)+len(m.lists) == 0 {
		return sketch, false
	}
	m.Add(sketch)
	if union = m.result[:0]; len(m.full) == 0 && m.uniteLists() {
		for _, rank := range m.ranks {
			union = binary.LittleEndian.AppendUint64(union, rank)
		}
	} else {
		union = m.result
		clear(union)
		m.kind.merge(union, m.full)
		for _, list := range m.lists {
			for ; len(list) > 0; list = list[8:] {
				m.kind.insert(union, binary.LittleEndian.Uint64(list))
			}
		}
	}
	m.full, m.lists = m.full[:0], m.lists[:0]
	return union, !bytes.Equal(union, sketch)
}

// uniteLists fills m.ranks, and reports whether they are few enough to be listed.
func (m *Merger) uniteLists() bool {
	m.ranks = m.ranks[:0]
	for _, list := range m.lists {
		for at := 0; len(list) > 0; list = list[8:] {
			rank := binary.LittleEndian.Uint64(list)
			for at < len(m.ranks) && m.ranks[at] < rank {
				at++
			}
			if at < len(m.ranks) && m.ranks[at] == rank {
				continue
			}
			if len(m.ranks) == m.limit {
				return false
			}
			m.ranks = slices.Insert(m.ranks, at, rank)
		}
	}
	return true
}
