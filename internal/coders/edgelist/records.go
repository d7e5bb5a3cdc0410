package edgelist

import (
	"bytes"
	"errors"
	"io"
)

// Records is the layout of delimited text whose fields the caller makes sense of.
type Records struct {
	Separator byte
	Skip      int64 // the bytes before the first record
	SkipLines int
}

// Sample is the first records of a file.
type Sample struct {
	Rows      [][]string
	Lines     []int
	separator byte
	rows      []sampleRow
}

// SampleRecords reads the first records of a text.
func SampleRecords(text io.Reader) (Sample, error) {
	rows, _, err := sample(text)
	if err != nil || len(rows) == 0 {
		return Sample{}, err
	}
	rows, _ = dropTitles(rows)
	s := Sample{separator: chooseSeparator(rows, Edges), rows: rows}
	if err := splitAll(rows, s.separator); err != nil {
		return Sample{}, err
	}
	for _, row := range rows {
		fields := make([]string, len(row.fields))
		for i, field := range row.fields {
			fields[i] = string(field)
		}
		s.Rows, s.Lines = append(s.Rows, fields), append(s.Lines, row.line)
	}
	return s, nil
}

// Layout returns how to read the records, which may follow a header.
func (s Sample) Layout(header bool) Records {
	if first := s.rows[0]; header {
		return Records{s.separator, first.end, first.line}
	}
	return Records{s.separator, s.rows[0].start, s.rows[0].line - 1}
}

// Column returns the first field of the first record that has one of the names, whatever its case and punctuation, or -1.
func (s Sample) Column(names ...string) int {
	plain := make([]string, len(names))
	for i, name := range names {
		plain[i] = columnName([]byte(name))
	}
	return findColumn(s.rows[0].fields, plain...)
}

// NodeColumn returns the first field of the first record that is a usual heading for nodes, or -1.
func (s Sample) NodeColumn() int { return findColumn(s.rows[0].fields, nodeNames...) }

// Each calls visit for the records that begin within limit bytes. The text stands at the start of a line or,
// with midLine, within one that is passed over. An error from visit becomes a *LineError. Lines count from there.
func (r Records) Each(text io.Reader, midLine bool, limit int64, visit func(fields [][]byte) error) error {
	var lines lineReader
	var fields [][]byte
	lines.reset(text)
	for number := 0; limit > 0; {
		block, err := lines.next(limit)
		if errors.Is(err, errLongLine) {
			return &LineError{Line: number + 1, Problem: err.Error()}
		} else if err != nil || len(block) == 0 {
			return err
		}
		limit -= int64(len(block))
		for line := range bytes.Lines(block) {
			number++
			if line = trimLine(line[:len(line)-1]); (midLine && number == 1) || isComment(line) {
				continue
			}
			if fields, err = split(fields[:0], line, r.Separator); err == nil && len(fields) > 0 {
				err = visit(fields)
			}
			if err != nil {
				return &LineError{Line: number, Problem: err.Error()}
			}
		}
	}
	return nil
}
