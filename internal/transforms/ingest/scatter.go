package ingest

import (
	"context"
	"slices"

	"github.com/pegasus/pegasus/internal/coders"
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
		if err := reply.decode(ctx, fn.Stage.Folder, &ranks); err != nil {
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
	layout := store.ChooseLayout(fn.firsts[len(fn.firsts)-1], fn.Stage.survey.Rows, fn.Stage.survey.Grid)
	pieces := w.cut(batch, layout, edges, ranks.Keys)
	if len(pieces) == 0 { // so that a graph without edges has a cell to report on
		pieces = keyedPieces{{Value: &piece{batch: batch, layout: layout}}}
	}
	if fn.Stage.Spill {
		err = spill(ctx, fn.Stage.Folder, name, pieces)
	}
	return pieces, err
}
