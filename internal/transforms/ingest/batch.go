package ingest

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/coders/edgelist"
	"github.com/pegasus/pegasus/internal/radix"
)

// BatchPrefix begins the name of everything in the work folder that only Build needs.
const BatchPrefix = "batch-"

// batchName is the stem of a batch's names in the work folder.
func (p *Plan) batchName(kind coders.IDKind, report *BatchReport) string {
	return fmt.Sprintf("%s%s-%d-%d-%d", BatchPrefix, kind, p.Revision, report.Split, report.Part)
}

// packedIDs is a list of ids as coders.AppendIDs writes it.
type packedIDs struct{ data []byte }

func (p *packedIDs) MarshalBinary() ([]byte, error) { return p.data, nil }

func (p *packedIDs) UnmarshalBinary(data []byte) error {
	p.data = data
	return nil
}

// batchEdges is a batch's rows, as positions in its list of ids. A row takes as
// few whole bytes as two positions fit in.
type batchEdges struct {
	rows, bits int
	packed     []byte // with room to read eight bytes at the last row
	weights    []float64
}

func (b *batchEdges) stride() int { return (2*b.bits + 7) / 8 }

func packEdges(ends []uint64, ids int, weights []float64) *batchEdges {
	b := &batchEdges{rows: len(ends) / 2, bits: bits.Len(uint(ids - 1))}
	if len(weights) > 0 {
		b.weights = slices.Clone(weights)
	}
	stride, shift := b.stride(), uint(b.bits)&63
	b.packed = make([]byte, b.rows*stride+8)
	for row := range b.rows {
		binary.LittleEndian.PutUint64(b.packed[row*stride:], ends[2*row]|ends[2*row+1]<<shift)
	}
	return b
}

func (b *batchEdges) bytes() int64 { return int64(len(b.packed) + 8*len(b.weights)) }

func (b *batchEdges) MarshalBinary() ([]byte, error) {
	buf := coders.AppendInt(make([]byte, 0, b.bytes()+40), b.rows, b.bits)
	return coders.AppendValues(coders.AppendBytes(buf, b.packed), b.weights), nil
}

func (b *batchEdges) UnmarshalBinary(data []byte) error {
	r := coders.NewReader(data)
	*b = batchEdges{rows: r.Int(math.MaxInt32), bits: r.Int(32), packed: r.Bytes(), weights: coders.ReadValues[float64](r)}
	return r.Close()
}

// numberRows returns the distinct ids of rows, and each row's ends as positions among them.
func numberRows(numberer *radix.Numberer, kind coders.IDKind, rows *edgelist.Rows) (coders.IDs, []uint64) {
	n := len(rows.Ends)
	if kind == coders.Text {
		return coders.IDs{Kind: kind, Names: sortNames(rows.Names, rows.Ends)}, rows.Ends
	}
	keys := append(rows.Ends, rows.Loners...) //nolint:gocritic // The parser's buffer is free until its next Read.
	return coders.IDs{Kind: kind, Keys: numberer.Number(keys)}, keys[:n]
}

// sortNames returns distinct names in order, and turns positions in names into positions there.
func sortNames(names []string, positions []uint64) []string {
	order := radix.Sequence(nil, len(names))
	slices.SortFunc(order, func(a, b uint32) int { return strings.Compare(names[a], names[b]) })
	sorted, ranks := make([]string, len(names)), make([]uint32, len(names))
	for rank, from := range order {
		sorted[rank], ranks[from] = names[from], uint32(rank)
	}
	for i, position := range positions {
		positions[i] = uint64(ranks[position])
	}
	return sorted
}

// numberIDs returns the distinct ids of a list in any order, which it may
// overwrite, and the position of each entry among them.
func numberIDs(numberer *radix.Numberer, all coders.IDs) (coders.IDs, []uint64) {
	if all.Kind != coders.Text {
		return coders.IDs{Kind: all.Kind, Keys: numberer.Number(all.Keys)}, all.Keys
	}
	var names []string
	arrivals, positions := map[string]uint64{}, make([]uint64, len(all.Names))
	for i, name := range all.Names {
		arrival, seen := arrivals[name]
		if !seen {
			arrival, names = uint64(len(names)), append(names, name)
			arrivals[name] = arrival
		}
		positions[i] = arrival
	}
	return coders.IDs{Kind: coders.Text, Names: sortNames(names, positions)}, positions
}
