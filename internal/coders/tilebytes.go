package coders

import (
	"encoding/binary"
	"fmt"
	"math"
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
	const maxVarint = 3
	r := NewReader(data)
	if encoding := r.Uint64(); encoding != encodingGaps {
		return nil, fmt.Errorf("tile encoding %d is unknown", encoding)
	}
	weightSections := r.Int(2)
	sources := NewReader(r.Section(maxVarint * shape.Height))
	counts := NewReader(r.Section(maxVarint * shape.Height))
	firsts := NewReader(r.Section(maxVarint * shape.Height))
	gaps := NewReader(r.Section(maxVarint * shape.Edges))
	if shape.Edges > sources.Len()+gaps.Len() || shape.Weighted != (weightSections > 0) {
		return nil, ErrMalformed
	}
	edges := make([]uint32, 0, shape.Edges)
	for source, first := -1, 0; sources.Len() > 0; {
		source += 1 + sources.Int(shape.Height)
		count, zigzag := counts.Int(shape.Edges-len(edges)-1), firsts.Int(2*MaxTileWidth)
		first += zigzag>>1 ^ -(zigzag & 1)
		target := first
		edges = append(edges, uint32(source<<16|target))
		for range count {
			target += 1 + gaps.Int(MaxTileWidth)
			edges = append(edges, uint32(source<<16|target))
		}
		if source >= shape.Height || first < 0 || target >= shape.Width {
			return nil, ErrMalformed
		}
	}
	tile := &Tile{Row: shape.Row, Column: shape.Column, Edges: edges}
	for _, weights := range []*[]float64{&tile.Weights, &tile.Least}[:weightSections] {
		if *weights = fromBytePlanes(r.Section(8 * len(edges))); len(*weights) != len(edges) {
			return nil, ErrMalformed
		}
	}
	for _, reader := range []*Reader{r, sources, counts, firsts, gaps} {
		if reader.Close() != nil || len(edges) != shape.Edges {
			return nil, ErrMalformed
		}
	}
	return tile, nil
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
