package edgelist

import (
	"fmt"
	"io"
)

// DetectValues works out the dialect of a vector with n entries. Rows of an id and a value are Nodes with
// weights. Values alone, in order, are a Market array of one column, whether or not a banner says so.
func DetectValues(text io.Reader, n int) (Detection, error) {
	rows, firstLine, err := sample(text)
	switch {
	case err != nil:
		return Detection{}, err
	case bannerPattern.Match(firstLine):
		found, err := detectMatrix(firstLine, rows, Options{Weighted: new(true)})
		if m := found.Dialect.Matrix; err == nil && (m.Rows != n || m.Columns != 1) {
			err = &LineError{Line: rows[0].line, Problem: fmt.Sprintf("it is %d × %d, and must be %d × 1", m.Rows, m.Columns, n)}
		}
		return found, err
	case len(rows) == 0:
		return Detection{Empty: true}, nil
	}
	d := Dialect{Format: Market, Separator: Blanks, Fields: 1, Matrix: Matrix{Rows: n, Columns: 1, Entries: n, Array: true, Symmetry: General}}
	for _, separator := range []byte{'\t', ';', ',', '|', Blanks} {
		if fields, _ := split(nil, rows[len(rows)-1].text, separator); len(fields) > 1 {
			d = Dialect{Format: Nodes, Separator: separator, Fields: 2, Weight: 1}
			break
		}
	}
	if err := splitAll(rows, d.Separator); err != nil {
		return Detection{}, err
	}
	first := rows[0].fields
	d.Header, d.Skip, d.SkipLines = !isNumberField(first[len(first)-1]), rows[0].start, rows[0].line-1
	if d.Header {
		d.Skip, d.SkipLines, rows = rows[0].end, rows[0].line, rows[1:]
	}
	return Detection{Dialect: d, Empty: len(rows) == 0}, nil
}

// value reads the weight of a row of Nodes.
func (p *Parser) value(line []byte) error {
	if len(p.fields) != p.dialect.Fields {
		return fmt.Errorf("%s is not an id and a value", quote(line))
	}
	value, err := p.dialect.weight(p.fields[p.dialect.Weight], p.rules.NonNegative)
	p.rows.Weights = append(p.rows.Weights, value)
	return err
}
