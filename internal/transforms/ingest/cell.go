package ingest

import (
	"context"
	"math"
	"slices"

	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/radix"
	"github.com/pegasus/pegasus/internal/store"
	"github.com/pegasus/pegasus/internal/transforms/element"
)

func init() {
	element.RegisterFn[cellFn]()
	element.RegisterReport[CellReport]()
}

// CellReport tells of one cell of the grid.
type CellReport struct {
	File                  store.CellFile
	SelfLoops             int
	RowEdges, ColumnEdges map[int]int // by tile row and tile column
}

// cellFn makes the tiles of one cell from its pieces, and stores them.
type cellFn struct {
	Stage stage
	async element.Async[*CellReport]
}

func (fn *cellFn) ProcessElement(ctx context.Context, cell int64, next func(**piece) bool, emit func(*CellReport)) error {
	if err := fn.Stage.load(ctx); err != nil {
		return err
	}
	pieces := element.All(next)
	return fn.async.Go(ctx, fn.Stage.Folder.Limits, emit, func() (*CellReport, error) {
		return fn.build(ctx, int(cell), pieces)
	})
}

func (fn *cellFn) FinishBundle(emit func(*CellReport)) error { return fn.async.Finish(emit) }

func (fn *cellFn) Teardown() { fn.async.Wait() }

func (fn *cellFn) build(ctx context.Context, cell int, pieces []*piece) (report *CellReport, err error) {
	// In the order of the input, repeated rows add up alike on every run.
	slices.SortFunc(pieces, func(a, b *piece) int { return a.batch - b.batch })
	for i, p := range pieces {
		if pieces[i], err = p.fetch(ctx, fn.Stage.Folder, fn.Stage.survey.Batches[p.batch]); err != nil {
			return nil, err
		}
	}
	layout := pieces[0].layout
	w := workspaces.Get()
	tiles := w.assemble(layout, pieces)
	workspaces.Put(w)
	report = &CellReport{RowEdges: map[int]int{}, ColumnEdges: map[int]int{}}
	if len(tiles) == 0 {
		return report, nil
	}
	for _, tile := range tiles {
		if slices.ContainsFunc(tile.Weights, func(weight float64) bool { return math.IsInf(weight, 0) }) {
			return nil, fault.Inputf("the weights of a repeated row add up to more than a 64-bit float holds")
		}
		report.RowEdges[tile.Row] += len(tile.Edges)
		report.ColumnEdges[tile.Column] += len(tile.Edges)
		report.SelfLoops += tile.SelfLoops()
	}
	report.File, err = fn.Stage.To.WriteCell(ctx, cell/layout.Grid(), cell%layout.Grid(), tiles)
	return report, err
}

// assemble joins the runs that pieces have in each tile.
func (w *workspace) assemble(layout store.Layout, pieces []*piece) []*coders.Tile {
	type run struct {
		in       *piece
		from, to uint32
	}
	var runs []run
	keys := w.tiles[:0]
	for _, p := range pieces {
		var from uint32
		for _, count := range p.counts {
			runs = append(runs, run{p, from, from + count})
			from += count
		}
		keys = append(keys, p.tiles...)
	}
	w.tiles = keys
	order := radix.Sequence(nil, len(runs))
	w.sorter.SortWith(keys, order)
	var tiles []*coders.Tile
	for i := 0; i < len(keys); {
		key := keys[i]
		w.offsets, w.weights = w.offsets[:0], w.weights[:0]
		for ; i < len(keys) && keys[i] == key; i++ {
			r := runs[order[i]]
			if w.offsets = append(w.offsets, r.in.edges[r.from:r.to]...); r.in.weights != nil {
				w.weights = append(w.weights, r.in.weights[r.from:r.to]...)
			}
		}
		var weights []float64
		if len(w.weights) > 0 {
			weights = w.weights
		}
		tiles = append(tiles, coders.BuildTile(int(key)/layout.TileRows(), int(key)%layout.TileRows(), w.offsets, weights))
	}
	return tiles
}
