package edgelist

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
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
	s := Sample{separator: chooseSeparator(rows[min(1, len(rows)-1):], Edges), rows: rows}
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

// NamesNodes reports whether the first field is a usual heading for a column of nodes.
func (s Sample) NamesNodes() bool { return slices.Contains(nodeNames, columnName(s.rows[0].fields[0])) }

// IsNumber reports whether a field is one.
func IsNumber(field string) bool {
	_, err := strconv.ParseFloat(field, 64)
	return err == nil
}

// ParseNumber reads a finite number. what says what it is to the user.
func ParseNumber(what string, field []byte, nonNegative bool) (float64, error) {
	number, err := parseWeight(field, false)
	switch {
	case err != nil:
		return 0, fmt.Errorf("the %s %s is not a finite number", what, quote(field))
	case number < 0 && nonNegative:
		return 0, fmt.Errorf("the %s %s is negative", what, field)
	}
	return number, nil
}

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
