package ingest

import (
	"context"
	"math"

	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/files"
	"github.com/pegasus/pegasus/internal/scratch"
	"github.com/pegasus/pegasus/internal/store"
)

// piece is the rows that one batch has in one cell of the grid, grouped by tile.
type piece struct {
	batch   int
	layout  store.Layout
	tiles   []uint64 // row × tile rows + column, ascending
	counts  []uint32 // rows per tile
	edges   []uint32
	weights []float64

	// A spilled piece has only its batch and these: its place in the batch's file of pieces.
	offset, length int
	crc            uint32
}

func (p *piece) MarshalBinary() ([]byte, error) {
	buf := make([]byte, 0, 100+12*len(p.tiles)+4*len(p.edges)+8*len(p.weights))
	buf = coders.AppendInt(buf, p.batch, p.layout.Nodes, p.layout.TileBits, p.layout.CellTiles, p.offset, p.length, int(p.crc))
	buf = coders.AppendValues(coders.AppendValues(buf, p.tiles), p.counts)
	return coders.AppendValues(coders.AppendValues(buf, p.edges), p.weights), nil
}

func (p *piece) UnmarshalBinary(data []byte) error {
	r := coders.NewReader(data)
	number := func() int { return r.Int(math.MaxInt) }
	*p = piece{
		batch: number(), layout: store.Layout{Nodes: number(), TileBits: number(), CellTiles: number()},
		offset: number(), length: number(), crc: uint32(number()),
		tiles: coders.ReadValues[uint64](r), counts: coders.ReadValues[uint32](r),
		edges: coders.ReadValues[uint32](r), weights: coders.ReadValues[float64](r),
	}
	return r.Close()
}

// spill moves the pieces of a batch into one file, and leaves references in their place.
func spill(ctx context.Context, folder scratch.Folder, batch string, pieces keyedPieces) error {
	parts, offset := make([][]byte, len(pieces)), 0
	for i, keyed := range pieces {
		data, err := keyed.Value.MarshalBinary()
		if err != nil {
			return err
		}
		*keyed.Value = piece{batch: keyed.Value.batch, offset: offset, length: len(data), crc: coders.Checksum(data)}
		parts[i], offset = data, offset+len(data)
	}
	return folder.Write(ctx, batch+"-pieces", parts...)
}

// fetch returns the piece itself, or the one that it refers to.
func (p *piece) fetch(ctx context.Context, folder scratch.Folder, batch string) (*piece, error) {
	if p.length == 0 {
		return p, nil
	}
	path := folder.Path(batch + "-pieces")
	data, err := files.ReadRange(ctx, path, int64(p.offset), int64(p.length))
	if err != nil {
		return nil, err
	}
	if coders.Checksum(data) != p.crc {
		return nil, fault.Damaged(path, coders.ErrChecksum)
	}
	whole := new(piece)
	return whole, whole.UnmarshalBinary(data)
}
