package coders

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/pegasus/pegasus/internal/machine"
)

// A stored tile is
//
//	encoding byte | weight sections byte | sections of the encoding | weight sections
//
// Encoding 1, gaps, has four sections of varints:
//
//	sources  per source: its offset, less the one before it and 1
//	counts   per source: its number of targets, less 1
//	firsts   per source: its first target, less that of the source before, zigzagged
//	gaps     per further target: its offset, less the one before it and 1
//
// A weight section holds byte 0 of every weight, then byte 1, and so on to 7.
const encodingGaps = 1

// maxVarint is the most bytes that one of those numbers takes.
const maxVarint = 3

// AppendTile appends the stored form of a tile that has edges.
func AppendTile(buf []byte, t *Tile) []byte {
	var sources, counts, firsts []byte
	gaps := make([]byte, 0, 2*len(t.Edges))
	nextSource, previousFirst := 0, 0
	for start := 0; start < len(t.Edges); {
		source, first := Source(t.Edges[start]), int(Target(t.Edges[start]))
		end := start + 1
		for ; end < len(t.Edges) && Source(t.Edges[end]) == source; end++ {
			gaps = binary.AppendUvarint(gaps, uint64(t.Edges[end]-t.Edges[end-1]-1))
		}
		sources = AppendInt(sources, int(source)-nextSource)
		counts = AppendInt(counts, end-start-1)
		firsts = binary.AppendVarint(firsts, int64(first-previousFirst))
		start, nextSource, previousFirst = end, int(source)+1, first
	}
	sections := [][]byte{sources, counts, firsts, gaps}
	for _, weights := range [][]float64{t.Weights, t.Least} {
		if weights != nil {
			sections = append(sections, bytePlanes(weights))
		}
	}
	buf = append(buf, encodingGaps, byte(len(sections)-4))
	for _, section := range sections {
		buf = AppendSection(buf, section)
	}
	return buf
}

// TileShape is what the store's index says of a tile, and its bytes must match.
type TileShape struct {
	Row, Column   int
	Height, Width int // the nodes in its tile row and tile column
	Edges         int
	Weighted      bool
}

// DecodeTile reads what AppendTile wrote.
func DecodeTile(data []byte, shape TileShape) (*Tile, error) {
	r := NewReader(data)
	if encoding := r.Uint64(); encoding != encodingGaps {
		return nil, fmt.Errorf("tile encoding %d is unknown", encoding)
	}
	weightSections := r.Int(2)
	sources, counts, firsts := r.Section(maxVarint*shape.Height), r.Section(maxVarint*shape.Height), r.Section(maxVarint*shape.Height)
	gaps := r.Section(maxVarint * shape.Edges)
	if shape.Edges > len(sources)+len(gaps) || shape.Weighted != (weightSections > 0) {
		return nil, ErrMalformed
	}
	b := tilePool.Get()
	defer tilePool.Put(b)
	for i, section := range [][]byte{sources, counts, firsts, gaps} {
		var ok bool
		if b.numbers[i], ok = shortVarints(b.numbers[i], section); !ok {
			return nil, ErrMalformed
		}
	}
	edges, ok := joinGaps(shape, b.numbers[0], b.numbers[1], b.numbers[2], b.numbers[3])
	if !ok {
		return nil, ErrMalformed
	}
	tile := &Tile{Row: shape.Row, Column: shape.Column, Edges: edges}
	for _, weights := range []*[]float64{&tile.Weights, &tile.Least}[:weightSections] {
		if *weights = fromBytePlanes(r.Section(8 * len(edges))); len(*weights) != len(edges) {
			return nil, ErrMalformed
		}
	}
	return tile, r.Close()
}

// shortVarints decodes varints of at most three bytes into buf, without a branch on their lengths.
func shortVarints(buf []uint32, data []byte) (numbers []uint32, ok bool) {
	numbers = machine.Resize(buf, len(data))
	var value, shift, shifts uint32
	n := 0
	for _, c := range data {
		value |= uint32(c&0x7f) << (shift & 31)
		numbers[n] = value
		more := uint32(int8(c) >> 7) // all ones or all zeros
		n += int(more + 1)
		shifts |= 1 << (shift & 31)
		value, shift = value&more, (shift+7)&more
	}
	return numbers[:n], shift == 0 && shifts < 1<<(7*maxVarint)
}

// joinGaps returns the edges that the four sections describe.
func joinGaps(shape TileShape, sources, counts, firsts, gaps []uint32) (edges []uint32, ok bool) {
	if len(counts) != len(sources) || len(firsts) != len(sources) || len(sources)+len(gaps) != shape.Edges {
		return nil, false
	}
	edges = make([]uint32, shape.Edges)
	source, first, at := -1, 0, 0
	for i, skipped := range sources {
		count, zigzag := int(counts[i]), int(firsts[i])
		source, first = source+1+int(skipped), first+(zigzag>>1^-(zigzag&1))
		if count > len(gaps) {
			return nil, false
		}
		target := first
		edges[at] = uint32(source<<16 | target)
		at++
		for _, gap := range gaps[:count] {
			target += 1 + int(gap)
			edges[at] = uint32(source<<16 | target)
			at++
		}
		if gaps = gaps[count:]; source >= shape.Height || first < 0 || target >= shape.Width {
			return nil, false
		}
	}
	return edges, len(gaps) == 0
}

// bytePlanes brings like bytes together: weights often share sign, exponent and trailing zeros.
func bytePlanes(values []float64) []byte {
	planes := make([]byte, 8*len(values))
	for i, value := range values {
		word := math.Float64bits(value)
		for plane := range 8 {
			planes[plane*len(values)+i] = byte(word >> (8 * plane))
		}
	}
	return planes
}

func fromBytePlanes(planes []byte) []float64 {
	values := make([]float64, len(planes)/8)
	for i := range values {
		var word uint64
		for plane := range 8 {
			word |= uint64(planes[plane*len(values)+i]) << (8 * plane)
		}
		values[i] = math.Float64frombits(word)
	}
	return values
}
