package edgelist

import (
	"fmt"
	"strings"
)

// Format is what one line of a file means.
type Format string

// The formats that a Parser reads.
const (
	Edges     Format = "edges"     // a source, a target and perhaps more
	Adjacency Format = "adjacency" // a node, then the targets of its edges
	Nodes     Format = "nodes"     // a node, and perhaps more
	Market    Format = "mtx"       // an entry of a Matrix Market file
	METIS     Format = "metis"     // only as an option: it is read as Market
	Tuples    Format = "tuples"    // an entry of a tensor: an id for each mode, and perhaps a value
)

// Dialect is how one file is laid out.
type Dialect struct {
	Format         Format
	Separator      byte
	Fields         int  // the most fields that a row may have; 0 for no limit
	Ragged         bool // rows may leave out fields that are not read
	Source, Target int  // columns, from 0
	Weight         int  // a column, or -1
	Timed, Dated   bool // that column holds times; and those are dates or Unix times
	Header         bool
	Skip           int64  // the bytes before the first row
	SkipLines      int    // the lines before the first row
	Matrix         Matrix // for Market
	Tuple          Tuple  // for Tuples
}

func (d Dialect) needs() int { return max(d.Source, d.Target, d.Weight) + 1 }

// fits reports whether a row may have n fields. Rows of unequal length usually
// mean another format, or names with separators in them, so they are not guessed at.
func (d Dialect) fits(n int) bool {
	return n == d.Fields || (d.Ragged && n >= d.needs() && (d.Fields == 0 || n < d.Fields))
}

func (d Dialect) misfit(line []byte, n int) error {
	found := fmt.Sprintf("%s has %d %s-separated field", quote(line), n, separatorName(d.Separator))
	if n != 1 {
		found += "s"
	}
	switch {
	case n <= max(d.Source, d.Target) && d.Fields == 3 && d.Separator == Blanks && !d.Header && d.Weight < 0:
		return fmt.Errorf("%s, and an edge needs a source and a target; for a METIS file, pass --format metis", found)
	case n <= max(d.Source, d.Target):
		return fmt.Errorf("%s, and an edge needs a source and a target", found)
	case n < d.needs() && d.Timed:
		return fmt.Errorf("%s, and lacks the time", found)
	case n < d.needs():
		return fmt.Errorf("%s, and lacks the weight", found)
	default:
		return fmt.Errorf("%s where the first row has %d; pass --columns to choose the fields to read, "+
			"or --format adjacency or metis for lists of neighbours", found, d.Fields)
	}
}

func separatorName(separator byte) string {
	return map[byte]string{'\t': "tab", ',': "comma", ';': "semicolon", '|': "pipe", Blanks: "space"}[separator]
}

// String describes the dialect to a user.
func (d Dialect) String() string {
	words := []string{fmt.Sprintf("%s-separated %s", separatorName(d.Separator), d.Format)}
	if m := d.Matrix; d.Format == Market {
		words = []string{m.format(), fmt.Sprintf("%d × %d", m.Rows, m.Columns), string(m.Symmetry)}
	}
	if d.Header {
		words = append(words, "a header")
	}
	if d.Format == Tuples {
		words = append(words, d.Tuple.describe(d.Weight))
	} else if d.Timed {
		words = append(words, fmt.Sprint("times in column ", d.Weight+1))
	} else if d.Weight >= 0 {
		words = append(words, "weights")
	}
	return strings.Join(words, ", ")
}
