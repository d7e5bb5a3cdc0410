package bins

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/transforms/element"
	"github.com/pegasus/pegasus/internal/transforms/gimv"
)

func init() {
	element.RegisterFn[spyFn]()
	element.RegisterReport[Spy]()
}

const spySide = 100

// Spy counts a matrix's entries in a square of cells, row by row.
type Spy struct {
	Side   int
	Counts []int
}

func newSpy(nodes int) *Spy {
	side := min(nodes, spySide)
	return &Spy{side, make([]int, side*side)}
}

// CountCells reduces each stripe's tiles. It returns a PCollection<*Spy>.
func CountCells(s beam.Scope, m gimv.Matrix) beam.PCollection {
	s = s.Scope("Spy")
	return beam.ParDo(s, &spyFn{m}, element.Tasks(s, m.Stripes()))
}

// SumCells adds up parts of one matrix.
func SumCells(parts []*Spy) Spy {
	sum := Spy{parts[0].Side, make([]int, len(parts[0].Counts))}
	for _, part := range parts {
		for i, count := range part.Counts {
			sum.Counts[i] += count
		}
	}
	return sum
}

type spyFn struct{ Matrix gimv.Matrix }

func (fn *spyFn) ProcessElement(ctx context.Context, stripe int64) (*Spy, error) {
	s, err := fn.Matrix.Open(ctx, int(stripe))
	if err != nil {
		return nil, fault.Seal(err)
	}
	parts := make([]*Spy, s.Len())
	for i := range parts {
		parts[i] = newSpy(s.Nodes)
	}
	err = s.EachTile(ctx, func(tile *coders.Tile) { parts[tile.Row-s.From].count(s, tile) })
	if err != nil {
		return nil, fault.Seal(err)
	}
	return new(SumCells(parts)), nil
}

func (spy *Spy) count(s *gimv.Stripe, tile *coders.Tile) {
	top, left := s.First(tile.Row), s.First(tile.Column)
	for _, edge := range tile.Edges {
		row, column := (top+int(coders.Source(edge)))*spy.Side/s.Nodes, (left+int(coders.Target(edge)))*spy.Side/s.Nodes
		spy.Counts[row*spy.Side+column]++
	}
}
