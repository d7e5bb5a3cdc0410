package edgelist

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/coders/moment"
)

// Rules are what all the files of one graph are read by.
type Rules struct {
	Kind        coders.IDKind
	OnlyInts    bool        // the user declared integer ids: 007 is 7, and a name is an error
	NonNegative bool        // a negative weight is an error
	Numbered    bool        // note the line of each row of Nodes
	Bins        moment.Bins // for the times of Tuples
}

// Rows is what was read from a run of lines.
type Rows struct {
	Ends     []uint64  // source and target of each row: keys, or positions in Names
	Loners   []uint64  // nodes declared apart from any edge, likewise
	Weights  []float64 // per row, if the dialect has a weight column
	Names    []string  // the distinct Text ids, in order of arrival
	Lines    int
	Comments int
	Entries  int         // the lines that count towards a matrix's declared number
	LineOf   []int       // per row of Nodes, if the rules ask for it
	Times    moment.Span // of timed edges, or of Tuples, whose rows have an end for each mode
}

// LineError is a fault in one line, counted from 1 within the run that was read.
type LineError struct {
	Line    int
	Problem string
	Needs   coders.IDKind // if set, the line is sound once ids are of this wider kind
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Problem) }

// Parser reads rows from text. It holds its buffers for reuse.
type Parser struct {
	dialect Dialect
	rules   Rules
	lines   lineReader
	rows    Rows
	fields  [][]byte
	names   map[string]uint32
	name    []byte

	across, down int // the columns of an array that are done, and the values read of the next; or the lists read
}

// Reset starts on a new text, which must stand at the start of a line unless SkipLine follows.
func (p *Parser) Reset(text io.Reader, dialect Dialect, rules Rules) {
	p.dialect, p.rules, p.across, p.down = dialect, rules, 0, 0
	p.lines.reset(text)
}

// SkipLine discards the rest of the current line, and returns its length.
func (p *Parser) SkipLine() (int64, error) {
	line, err := p.lines.next(1)
	if errors.Is(err, errLongLine) { // whoever reads the start of the line reports it
		return math.MaxInt64, nil
	}
	return int64(len(line)), err
}

// Read parses the lines that begin within the next limit bytes. The rows are
// valid until the next call, and have no lines at the end of the text.
func (p *Parser) Read(limit int64) (*Rows, error) {
	p.clearRows()
	for limit > 0 {
		block, err := p.lines.next(limit)
		if errors.Is(err, errLongLine) {
			err = &LineError{Line: p.rows.Lines + 1, Problem: err.Error()}
		}
		if err != nil || len(block) == 0 {
			return &p.rows, err
		}
		if err := p.block(block); err != nil {
			return &p.rows, err
		}
		limit -= int64(len(block))
	}
	return &p.rows, nil
}

func (p *Parser) clearRows() {
	p.rows = Rows{Ends: p.rows.Ends[:0], Loners: p.rows.Loners[:0], Weights: p.rows.Weights[:0]}
	clear(p.names)
}

func (p *Parser) block(block []byte) error {
	d, rows := p.dialect, &p.rows
	plain := d.Format == Edges && d.Source == 0 && d.Target == 1 && d.Weight < 0 && d.Fields <= 2 && p.rules.Kind != coders.Text
	pattern := d.Format == Market && d.Fields == 2 && !d.Matrix.Mirror && d.Matrix.Tag == 0 && !d.Matrix.Lists && p.rules.Kind == coders.Signed
	orSeparator, flip := d.Separator, uint64(0)
	if isBlank(d.Separator) {
		orSeparator ^= ' ' ^ '\t'
	}
	if p.rules.Kind == coders.Signed {
		flip = coders.SignBit
	}
	rows.Ends = slices.Grow(rows.Ends, len(block)/2)
	for at := 0; at < len(block); {
		if plain || pattern {
			ends, next := plainPairs(rows.Ends, block[:len(block)+slack], at, len(block), d.Separator, orSeparator, flip)
			read := ends[len(rows.Ends):]
			if pattern && !d.Matrix.holds(read) { // line by line, then, to say which
				pattern = false
				continue
			} else if pattern {
				rows.Entries += len(read) / 2
			}
			if rows.Ends, rows.Lines, at = ends, rows.Lines+len(read)/2, next; at == len(block) {
				break
			}
		}
		end := at + bytes.IndexByte(block[at:], '\n')
		rows.Lines++
		if err := p.line(trimLine(block[at:end])); err != nil {
			if lineErr, ok := errors.AsType[*LineError](err); ok {
				return lineErr
			}
			return &LineError{Line: rows.Lines, Problem: err.Error()}
		}
		at = end + 1
	}
	return nil
}

func (p *Parser) line(line []byte) error {
	if isComment(line) || (p.dialect.Matrix.Tag != 0 && isDIMACSComment(line)) {
		p.rows.Comments++
		return nil
	}
	fields, err := split(p.fields[:0], line, p.dialect.Separator)
	if p.fields = fields; err == nil && p.dialect.Matrix.Lists {
		return p.list(line)
	} else if err != nil || len(fields) == 0 {
		return err
	}
	switch p.dialect.Format {
	case Edges:
		return p.edge(line)
	case Market:
		return p.entry(line)
	case Tuples:
		return p.tuple(line)
	}
	node, err := p.id(fields[p.dialect.Source])
	if err != nil {
		return err
	}
	p.rows.Loners = append(p.rows.Loners, node)
	if p.rules.Numbered {
		p.rows.LineOf = append(p.rows.LineOf, p.rows.Lines)
	}
	if p.dialect.Weight >= 0 {
		return p.value(line)
	} else if p.dialect.Format == Adjacency {
		for _, field := range fields[1:] {
			neighbour, err := p.id(field)
			if err != nil {
				return err
			}
			p.rows.Ends = append(p.rows.Ends, node, neighbour)
		}
	}
	return nil
}

func (p *Parser) edge(line []byte) error {
	d := p.dialect
	if !d.fits(len(p.fields)) {
		// Between integers, spaces serve as well as tabs.
		loose, _ := split(nil, line, Blanks)
		if d.Separator != '\t' || !d.fits(len(loose)) || !isInteger(loose[d.Source]) || !isInteger(loose[d.Target]) {
			return d.misfit(line, len(p.fields))
		}
		p.fields = loose
	}
	source, err := p.id(p.fields[d.Source])
	if err != nil {
		return err
	}
	target, err := p.id(p.fields[d.Target])
	if err != nil {
		return err
	}
	p.rows.Ends = append(p.rows.Ends, source, target)
	if d.Weight < 0 {
		return nil
	} else if d.Timed {
		return p.edgeTime()
	}
	weight, err := d.weight(p.fields[d.Weight], p.rules.NonNegative)
	p.rows.Weights = append(p.rows.Weights, weight)
	return err
}

// id returns a field's key, or its position among the names.
func (p *Parser) id(field []byte) (uint64, error) {
	kind := p.rules.Kind
	if kind != coders.Text {
		if key, ok := integerKey(field, kind); ok {
			return key, nil
		}
	} else if at, ok := p.names[string(field)]; ok {
		return uint64(at), nil
	}
	switch {
	case len(field) == 0:
		return 0, errors.New("a node id is empty")
	case bytes.ContainsAny(field, "\x00\r"):
		return 0, fmt.Errorf("the id %s holds a zero byte or a lone carriage return", quote(field))
	case kind != coders.Text:
		return p.unusualInteger(field)
	}
	return p.addName(field), nil
}

// addName returns the position of a name that is new.
func (p *Parser) addName(field []byte) uint64 {
	if p.names == nil {
		p.names = map[string]uint32{}
	}
	name := string(field)
	p.names[name] = uint32(len(p.rows.Names))
	p.rows.Names = append(p.rows.Names, name)
	return uint64(len(p.rows.Names) - 1)
}

// unusualInteger deals with a field that is not a plainly written integer of the current kind.
func (p *Parser) unusualInteger(field []byte) (uint64, error) {
	if key, ok := p.rules.Kind.Key(string(field)); ok && p.rules.OnlyInts {
		return key, nil
	}
	err := &LineError{Line: p.rows.Lines, Problem: fmt.Sprintf("the id %s is not a plain integer", quote(field))}
	if isInteger(field) {
		err.Problem = fmt.Sprintf("the id %s and the others do not fit one 64-bit integer type", field)
	}
	if p.rules.Kind == coders.Signed && isInteger(field) {
		err.Needs = coders.Unsigned
	} else if !p.rules.OnlyInts {
		err.Needs = coders.Text
	}
	return 0, err
}

// quote shows a piece of the user's file in a message.
func quote(text []byte) string {
	const longest = 60
	if len(text) > longest {
		return strconv.Quote(string(text[:longest])) + "…"
	}
	return strconv.Quote(string(text))
}
