package ingest

import (
	"encoding/binary"

	"github.com/pegasus/pegasus/internal/machine"
	"github.com/pegasus/pegasus/internal/store"
	"github.com/pegasus/pegasus/internal/transforms/element"
)

// cut groups a batch's rows by tile, keeping their order, in one piece per cell.
//
// Each tile has a slot. With few tiles that is its own number, and narrow types keep more of the
// tables in the processor's cache. With many, most are empty, and it is its rank among the others.
func (w *workspace) cut(batch int, layout store.Layout, edges *batchEdges, ranks []uint64) keyedPieces {
	w.offsets = machine.Resize(w.offsets, edges.rows)
	if side := layout.TileRows(); side <= 1<<8 {
		w.narrowRanks, w.narrowTiles = machine.Resize(w.narrowRanks, len(ranks)), machine.Resize(w.narrowTiles, edges.rows)
		for i, rank := range ranks {
			w.narrowRanks[i] = uint32(rank)
		}
		locate(w.narrowTiles, w.offsets, layout, edges, w.narrowRanks)
		return group(batch, layout, w.narrowTiles, w.offsets, edges.weights, side*side, func(slot int) int { return slot })
	}
	w.tiles = machine.Resize(w.tiles, edges.rows)
	locate(w.tiles, w.offsets, layout, edges, ranks)
	used := w.numberer.Number(w.tiles)
	return group(batch, layout, w.tiles, w.offsets, edges.weights, len(used), func(slot int) int { return int(used[slot]) })
}

// locate finds each row's tile and its place there.
func locate[Tile uint16 | uint64, Rank uint32 | uint64](tiles []Tile, offsets []uint32, layout store.Layout, edges *batchEdges, ranks []Rank) {
	// A loop that does nothing but look up has many lookups under way at once.
	const rowsAtOnce = 256
	var ends [rowsAtOnce][2]Rank
	side, tileBits := Rank(layout.TileRows()), uint(layout.TileBits)&31
	for from, mask := 0, Rank(1)<<tileBits-1; from < len(tiles); from += rowsAtOnce {
		some := ends[:min(rowsAtOnce, len(tiles)-from)]
		lookUp(some, edges.packed[from*edges.stride():], edges.stride(), uint(edges.bits), ranks)
		tiles, offsets := tiles[from:][:len(some)], offsets[from:][:len(some)]
		for i, row := range some {
			tiles[i] = Tile(row[0]>>tileBits*side + row[1]>>tileBits)
			offsets[i] = uint32(row[0]&mask<<16 | row[1]&mask)
		}
	}
}

//go:noinline
func lookUp[Rank uint32 | uint64](ends [][2]Rank, packed []byte, stride int, idBits uint, ranks []Rank) {
	mask, at := uint64(1)<<idBits-1, 0
	for i := range ends {
		pair := binary.LittleEndian.Uint64(packed[at : at+8])
		ends[i][0], ends[i][1] = ranks[pair&mask], ranks[pair>>(idBits&63)&mask]
		at += stride
	}
}

// group puts each row in the piece for its slot's tile.
func group[Slot uint16 | uint64](batch int, layout store.Layout, slots []Slot, offsets []uint32, weights []float64, n int, tileOf func(slot int) int) keyedPieces {
	counts := make([]uint32, n)
	for _, slot := range slots {
		counts[slot]++
	}
	var pieces keyedPieces
	side, sizes, byCell := layout.TileRows(), map[*piece]uint32{}, map[int]*piece{}
	homes, next := make([]*piece, n), make([]uint32, n)
	for slot, count := range counts {
		if count == 0 {
			continue
		}
		tile := tileOf(slot)
		cell := tile/side/layout.CellTiles*layout.Grid() + tile%side/layout.CellTiles
		p := byCell[cell]
		if p == nil {
			p = &piece{batch: batch, layout: layout}
			byCell[cell], pieces = p, append(pieces, element.Keyed[*piece]{Key: cell, Value: p})
		}
		p.tiles, p.counts = append(p.tiles, uint64(tile)), append(p.counts, count)
		homes[slot], next[slot] = p, sizes[p]
		sizes[p] += count
	}
	for p, size := range sizes {
		if p.edges = make([]uint32, size); weights != nil {
			p.weights = make([]float64, size)
		}
	}
	for row, slot := range slots {
		p, at := homes[slot], next[slot]
		next[slot]++
		if p.edges[at] = offsets[row]; p.weights != nil {
			p.weights[at] = weights[row]
		}
	}
	return pieces
}
