// Package ingest turns edge files into a store, in two Beam jobs.
//
// Scan parses byte ranges into batches. A batch numbers its own ids, and keeps
// its edges as pairs of those local numbers. Build then sends each batch's ids
// to the owners of their ranges, who write the dictionary and answer with ranks,
// and groups the renumbered edges by grid cell. No worker needs all the ids, and
// nothing depends on the order in which bundles run.
package ingest

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/coders/edgelist"
	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/files"
)

// File is one input.
type File struct {
	files.Info
	Name    string // as the user knows it
	Options edgelist.Options
}

// Source is a file with rows, and how to read it.
type Source struct {
	Path, Name string
	Compressed bool
	Dialect    edgelist.Dialect
}

// Split is the lines of a source that begin in a range of bytes. A compressed source is one split.
type Split struct {
	Source   int
	From, To int64
}

// Plan is the work of a scan.
type Plan struct {
	Sources    []Source
	Splits     []Split
	BatchBytes int64
	Kind       coders.IDKind // a guess from the first rows
	Weighted   bool
	Notes      []string
}

// A batch of 16 MiB keeps its table of ranks in the processor's cache. Batches
// grow with the input, because Build has an element per batch and cell.
const (
	minBatchBytes = 16 << 20
	maxBatchBytes = 128 << 20
	aimedBatches  = 2048
)

// NewPlan reads the first rows of each file and cuts the files into splits. A
// batchBytes of 0 is chosen from the input's size.
func NewPlan(ctx context.Context, inputs []File, batchBytes int64) (*Plan, error) {
	found := make([]edgelist.Detection, len(inputs))
	compressed := make([]bool, len(inputs))
	err := files.Waiting.For(ctx, len(inputs), func(i int) (err error) {
		found[i], compressed[i], err = detect(ctx, inputs[i])
		return err
	})
	if err != nil {
		return nil, err
	}
	plan := &Plan{BatchBytes: batchBytes, Kind: coders.Signed}
	if batchBytes == 0 {
		var total int64
		for _, input := range inputs {
			total += input.Size
		}
		plan.BatchBytes = min(max(total/aimedBatches, minBatchBytes), maxBatchBytes)
	}
	for i, input := range inputs {
		if !found[i].Empty {
			plan.add(input, found[i], compressed[i])
		}
	}
	return plan, plan.agreeOnWeights()
}

func detect(ctx context.Context, input File) (found edgelist.Detection, compressed bool, err error) {
	raw, err := files.Open(ctx, input.Path, 0, -1)
	if err != nil {
		return found, false, Blame(input.Name, 0, err)
	}
	defer raw.Close()
	text, err := edgelist.Decompress(raw)
	if err != nil {
		return found, false, Blame(input.Name, 0, err)
	}
	defer text.Release()
	found, err = edgelist.Detect(text, input.Options)
	return found, text.Compressed, Blame(input.Name, 0, err)
}

// Blame turns a fault in a file into an input error that names it. A line
// number counts from the line after linesBefore.
func Blame(name string, linesBefore int, err error) error {
	if lineErr, ok := errors.AsType[*edgelist.LineError](err); ok {
		return fault.Inputf("%s:%d: %s", name, linesBefore+lineErr.Line, lineErr.Problem)
	}
	_, corrupt := errors.AsType[*edgelist.CorruptError](err)
	_, foreign := errors.AsType[*edgelist.FormatError](err)
	switch {
	case corrupt || foreign:
		return fault.Inputf("%s: %w", name, err)
	case errors.Is(err, fs.ErrNotExist):
		return fault.Inputf("%s: no such file", name)
	case errors.Is(err, fs.ErrPermission):
		return fault.Inputf("%s: permission denied", name)
	}
	return err
}

func (p *Plan) add(input File, found edgelist.Detection, compressed bool) {
	source := len(p.Sources)
	p.Sources = append(p.Sources, Source{input.Path, input.Name, compressed, found.Dialect})
	if found.Kind == coders.Text {
		p.Kind = coders.Text
	}
	// Part files would repeat each note.
	if source == 0 || p.Sources[source-1].Dialect.String() != found.Dialect.String() {
		p.Notes = append(p.Notes, fmt.Sprintf("%s: %s", input.Name, found.Dialect))
		for _, note := range found.Notes {
			p.Notes = append(p.Notes, input.Name+": "+note)
		}
	}
	if compressed {
		p.Splits = append(p.Splits, Split{source, 0, input.Size})
		return
	}
	for from := found.Dialect.Skip; from < input.Size; from += p.BatchBytes {
		p.Splits = append(p.Splits, Split{source, from, min(from+p.BatchBytes, input.Size)})
	}
}

func (p *Plan) agreeOnWeights() error {
	with := slices.IndexFunc(p.Sources, func(s Source) bool { return s.Dialect.Weight >= 0 })
	without := slices.IndexFunc(p.Sources, func(s Source) bool { return s.Dialect.Weight < 0 && s.Dialect.Format != edgelist.Nodes })
	if p.Weighted = with >= 0; p.Weighted && without >= 0 {
		return fault.Inputf("%s declares weights and %s does not; pass --weighted or --weighted=false",
			p.Sources[with].Name, p.Sources[without].Name)
	}
	return nil
}
