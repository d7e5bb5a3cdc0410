// Package ingest turns edge files into a store, in two Beam jobs.
//
// Scan parses byte ranges into batches. A batch numbers its own ids, and keeps
// its edges as pairs of those local numbers. Build then sends each batch's ids
// to the owners of their ranges, who write the dictionary and answer with ranks,
// and groups the renumbered edges by grid cell. No worker needs all the ids, and
// nothing depends on the order in which bundles run.
package ingest

import (
	"cmp"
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
	Whole      bool // it is compressed, or a value's place follows from those before it
	Dialect    edgelist.Dialect
}

// Split is the lines of a source that begin in a range of bytes. A whole source is one split.
type Split struct {
	Source   int
	From, To int64
	Declared bool // the range is not of bytes, but of the ids that the source declares
}

// Plan is the work of a scan.
type Plan struct {
	Sources    []Source
	Splits     []Split
	BatchBytes int64
	Kind       coders.IDKind // a guess from the first rows
	Weighted   bool
	Symmetric  bool           // the files say that edges have no direction
	Shape      []int          // if the files are all matrices, the most rows and the most columns
	Tuple      edgelist.Tuple // if the files are those of a tensor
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
		plan.BatchBytes = batchBytesFor(inputs, minBatchBytes)
	}
	for i, input := range inputs {
		if !found[i].Empty {
			plan.add(input, found[i], compressed[i])
		}
	}
	plan.agreeOnMatrix()
	return plan, cmp.Or(plan.agreeOnModes(), plan.agreeOnWeights())
}

func batchBytesFor(inputs []File, least int64) int64 {
	var total int64
	for _, input := range inputs {
		total += input.Size
	}
	return min(max(total/aimedBatches, least), maxBatchBytes)
}

func detect(ctx context.Context, input File) (found edgelist.Detection, compressed bool, err error) {
	err = readText(ctx, input.Path, func(text *edgelist.Text) (err error) {
		found, err = edgelist.Detect(text, input.Options)
		compressed = text.Compressed
		return err
	})
	return found, compressed, Blame(input.Name, 0, err)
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
	source, whole := len(p.Sources), compressed || found.Dialect.Matrix.Array || found.Dialect.Matrix.Lists
	p.Sources = append(p.Sources, Source{input.Path, input.Name, whole, found.Dialect})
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
	if whole {
		p.Splits = append(p.Splits, Split{Source: source, To: input.Size})
	} else {
		p.cut(Split{Source: source, From: found.Dialect.Skip, To: input.Size}, p.BatchBytes)
	}
	p.cut(Split{Source: source, From: 1, To: int64(found.Dialect.Matrix.Nodes()) + 1, Declared: true}, p.BatchBytes/8+1)
}

func (p *Plan) cut(all Split, size int64) {
	for part := all; part.From < all.To; part.From = part.To {
		part.To = min(part.From+size, all.To)
		p.Splits = append(p.Splits, part)
	}
}

// agreeOnMatrix keeps what Matrix Market files declare, unless other input contradicts it.
func (p *Plan) agreeOnMatrix() {
	p.Shape = []int{0, 0}
	directed := false
	for _, source := range p.Sources {
		m := source.Dialect.Matrix
		if source.Dialect.Format != edgelist.Market {
			p.Shape = nil
		} else if p.Shape != nil {
			p.Shape = []int{max(p.Shape[0], m.Rows), max(p.Shape[1], m.Columns)}
		}
		p.Symmetric = p.Symmetric || m.Symmetry == edgelist.Symmetric
		directed = directed || (m.Symmetry != edgelist.Symmetric && source.Dialect.Format != edgelist.Nodes)
	}
	if p.Symmetric = p.Symmetric && !directed; p.Symmetric {
		for i := range p.Sources {
			p.Sources[i].Dialect.Matrix.Mirror = false
		}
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
