package ingest

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/machine"
	"github.com/pegasus/pegasus/internal/scratch"
	"github.com/pegasus/pegasus/internal/store"
	"github.com/pegasus/pegasus/internal/transforms/element"
)

func init() {
	element.RegisterFn[scatterFn]()
	element.Register[piece]()
}

type keyedPieces = []element.Keyed[*piece]

// scatterFn gives a batch's rows their ranks, and sends them to their cells.
type scatterFn struct {
	Stage  stage
	firsts []int // the first rank of each part, then the number of nodes
	async  element.Async[keyedPieces]
}

func (fn *scatterFn) ProcessElement(ctx context.Context, batch int64, next func(**idRun) bool, parts func(**PartReport) bool, emit func(int64, *piece)) error {
	if err := fn.Stage.load(ctx); err != nil {
		return err
	}
	if fn.firsts == nil {
		fn.firsts = make([]int, fn.Stage.survey.Bounds.Len()+2)
		for _, part := range element.All(parts) {
			fn.firsts[part.Part+1] = part.File.Nodes
		}
		for i := 1; i < len(fn.firsts); i++ {
			fn.firsts[i] += fn.firsts[i-1]
		}
	}
	replies := element.All(next)
	return fn.async.Go(ctx, fn.Stage.Folder.Limits, element.EmitKeyed(emit), func() (keyedPieces, error) {
		return fn.scatter(ctx, int(batch), replies)
	})
}

func (fn *scatterFn) FinishBundle(_ func(**PartReport) bool, emit func(int64, *piece)) error {
	return fn.async.Finish(element.EmitKeyed(emit))
}

func (fn *scatterFn) Teardown() { fn.async.Wait() }

func (fn *scatterFn) scatter(ctx context.Context, batch int, replies []*idRun) (keyedPieces, error) {
	w := workspaces.Get()
	defer workspaces.Put(w)
	slices.SortFunc(replies, func(a, b *idRun) int { return a.part - b.part })
	ranks := coders.IDs{Kind: coders.Unsigned, Keys: w.keys[:0]}
	for _, reply := range replies {
		from := ranks.Len()
		if err := ranks.Decode(reply.data); err != nil {
			return nil, err
		}
		for i := from; i < len(ranks.Keys); i++ {
			ranks.Keys[i] += uint64(fn.firsts[reply.part])
		}
	}
	w.keys = ranks.Keys
	name := fn.Stage.survey.Batches[batch]
	edges, err := scratch.Take[batchEdges](ctx, fn.Stage.Folder, name+"-edges")
	if err != nil {
		return nil, err
	}
	layout := store.ChooseLayout(fn.firsts[len(fn.firsts)-1], fn.Stage.survey.Rows)
	pieces := w.cut(batch, layout, edges, ranks.Keys)
	if len(pieces) == 0 { // so that a graph without edges has a cell to report on
		pieces = keyedPieces{{Value: &piece{batch: batch, layout: layout}}}
	}
	if fn.Stage.Spill {
		err = spill(ctx, fn.Stage.Folder, name, pieces)
	}
	return pieces, err
}

// locate fills w.tiles and w.offsets with each row's tile and its place there.
func (w *workspace) locate(layout store.Layout, edges *batchEdges, ranks []uint64) {
	w.tiles, w.offsets = machine.Resize(w.tiles, edges.rows), machine.Resize(w.offsets, edges.rows)
	var (
		tiles, offsets, packed = w.tiles, w.offsets[:len(w.tiles)], edges.packed
		stride, side           = edges.stride(), uint64(layout.TileRows())
		idBits, tileBits       = uint(edges.bits) & 63, uint(layout.TileBits) & 63
		idMask, offsetMask     = uint64(1)<<idBits - 1, uint64(1)<<tileBits - 1
	)
	for row := range tiles {
		pair := binary.LittleEndian.Uint64(packed[row*stride:])
		source, target := ranks[pair&idMask], ranks[pair>>idBits&idMask]
		tiles[row] = source>>tileBits*side + target>>tileBits
		offsets[row] = uint32(source&offsetMask<<16 | target&offsetMask)
	}
}

// cut groups a batch's rows by tile, keeping their order, in one piece per cell.
func (w *workspace) cut(batch int, layout store.Layout, edges *batchEdges, ranks []uint64) keyedPieces {
	w.locate(layout, edges, ranks)
	// Each tile has a slot: its own number, or where most are empty, its rank among the others.
	side := layout.TileRows()
	slots, tileOf := 0, func(slot int) int { return slot }
	if side <= 1<<8 {
		slots = side * side
	} else {
		used := w.numberer.Number(w.tiles)
		slots, tileOf = len(used), func(slot int) int { return int(used[slot]) }
	}
	counts := make([]uint32, slots)
	for _, slot := range w.tiles {
		counts[slot]++
	}
	var pieces keyedPieces
	sizes, byCell := map[*piece]uint32{}, map[int]*piece{}
	homes, next := make([]*piece, slots), make([]uint32, slots)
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
		if p.edges = make([]uint32, size); edges.weights != nil {
			p.weights = make([]float64, size)
		}
	}
	for row, slot := range w.tiles {
		p, at := homes[slot], next[slot]
		next[slot]++
		if p.edges[at] = w.offsets[row]; p.weights != nil {
			p.weights[at] = edges.weights[row]
		}
	}
	return pieces
}
