package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"

	"github.com/pegasus/pegasus/internal/cache"
	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/radix"
)

// cell is the index of one grid file, or the tiles themselves if ingest left them in memory.
type cell struct {
	path     string
	entries  []tileEntry // by row, then column
	byColumn []uint32    // positions in entries, by column, then row
}

type tileEntry struct {
	row, column, edges int
	at                 extent
	tile               *coders.Tile
}

func newCell(path string, entries []tileEntry) (*cell, int64) {
	c := &cell{path: path, entries: entries, byColumn: radix.Sequence(nil, len(entries))}
	slices.SortStableFunc(c.byColumn, func(a, b uint32) int { return cmp.Compare(entries[a].column, entries[b].column) })
	size := int64(len(entries) * (coders.SizeOf[tileEntry]() + 4))
	for _, entry := range entries {
		if entry.tile != nil {
			size += entry.tile.Bytes()
		}
	}
	return c, size
}

// WriteCell stores the tiles of one cell, given by row and then column.
func (d Destination) WriteCell(ctx context.Context, row, column int, tiles []*coders.Tile) (CellFile, error) {
	file := CellFile{File: File{Name: fmt.Sprintf("grid-%d-%d.pack", row, column)}, Row: row, Column: column}
	entries := make([]tileEntry, len(tiles))
	for i, tile := range tiles {
		entries[i] = tileEntry{row: tile.Row, column: tile.Column, edges: len(tile.Edges), tile: tile}
		file.Edges += len(tile.Edges)
	}
	key := d.ref("").key("cell", row, column)
	held, size := newCell("", entries)
	if d.Keep == InMemory && cache.Pin(d.Limits, key, held, size) {
		return file, nil
	}
	var buf []byte
	var err error
	file.File, err = writePack(ctx, d, file.Name, gridMagic, len(tiles), func(i int) (label, data []byte) {
		buf = coders.AppendTile(buf[:0], tiles[i])
		return coders.AppendInt(nil, tiles[i].Row, tiles[i].Column, len(tiles[i].Edges)), buf
	})
	if err == nil && d.Keep == OnDiskAndCached {
		cache.Offer(d.Limits, key, held, size)
	}
	return file, err
}

// cell returns the cell at a place in the grid, which is empty if it has no file.
func (s *Store) cell(ctx context.Context, row, column int) (*cell, error) {
	at, found := sort.Find(len(s.Cells), func(i int) int {
		return cmp.Or(cmp.Compare(row, s.Cells[i].Row), cmp.Compare(column, s.Cells[i].Column))
	})
	if !found {
		return &cell{}, nil
	}
	return cache.Get(s.Ref.Limits, s.Ref.key("cell", row, column), func() (*cell, int64, error) {
		return s.readCell(ctx, s.Cells[at])
	})
}

func (s *Store) readCell(ctx context.Context, file CellFile) (*cell, int64, error) {
	var entries []tileEntry
	path, last, edges := s.path(file.File), s.TileRows()-1, 0
	err := readIndex(ctx, path, file.File, gridMagic, func(label *coders.Reader, at extent) {
		e := tileEntry{row: label.Int(last), column: label.Int(last), edges: label.Int(1 << (2 * s.TileBits)), at: at}
		if e.row/s.CellTiles != file.Row || e.column/s.CellTiles != file.Column {
			label.Fail()
		}
		if n := len(entries); n > 0 && cmp.Or(e.row-entries[n-1].row, e.column-entries[n-1].column) <= 0 {
			label.Fail()
		}
		entries, edges = append(entries, e), edges+e.edges
	})
	if err == nil && edges != file.Edges {
		err = fault.Damaged(path, fmt.Errorf("it has %d edges where the manifest says %d", edges, file.Edges))
	}
	c, size := newCell(path, entries)
	return c, size, err
}

// row returns the entries of one tile row.
func (c *cell) row(row int) []tileEntry {
	from := sort.Search(len(c.entries), func(i int) bool { return c.entries[i].row >= row })
	to := sort.Search(len(c.entries), func(i int) bool { return c.entries[i].row > row })
	return c.entries[from:to]
}

// column returns the entries of one tile column.
func (c *cell) column(column int) []tileEntry {
	from := sort.Search(len(c.byColumn), func(i int) bool { return c.entries[c.byColumn[i]].column >= column })
	var entries []tileEntry
	for _, at := range c.byColumn[from:] {
		if c.entries[at].column != column {
			break
		}
		entries = append(entries, c.entries[at])
	}
	return entries
}

// tiles returns the tiles of some of a cell's entries, and whether they had to be read.
func (s *Store) tiles(ctx context.Context, c *cell, entries []tileEntry) (tiles []*coders.Tile, read bool, err error) {
	var extents []extent
	for _, entry := range entries {
		if entry.tile != nil {
			tiles = append(tiles, entry.tile)
		} else {
			extents = append(extents, entry.at)
		}
	}
	blobs, err := readChecked(ctx, c.path, extents)
	if err != nil {
		return nil, false, err
	}
	for i, blob := range blobs { // a cell holds all of its tiles or none
		e := entries[i]
		tile, err := coders.DecodeTile(blob, coders.TileShape{
			Row: e.row, Column: e.column, Height: s.Width(e.row), Width: s.Width(e.column), Edges: e.edges, Weighted: s.Weighted,
		})
		if err != nil {
			return nil, false, fault.Damaged(c.path, err)
		}
		tiles = append(tiles, tile)
	}
	return tiles, len(blobs) > 0, nil
}
