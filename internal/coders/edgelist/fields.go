// Package edgelist reads graphs written as text. Detect works out how a file
// is laid out from its first rows; a Parser then reads any byte range of it.
package edgelist

import (
	"bytes"
	"errors"
)

// Blanks is the separator that stands for any run of spaces and tabs.
const Blanks = ' '

var errOpenQuote = errors.New("a quoted field is not closed on its line")

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// trimLine drops a line's carriage return and trailing blanks.
func trimLine(line []byte) []byte {
	for len(line) > 0 && (isBlank(line[len(line)-1]) || line[len(line)-1] == '\r') {
		line = line[:len(line)-1]
	}
	return line
}

// isComment reports whether a line's first mark is # or %.
func isComment(line []byte) bool {
	for _, c := range line {
		if !isBlank(c) {
			return c == '#' || c == '%'
		}
	}
	return false
}

// split appends a line's fields to fields, without their quotes and the spaces
// round them. Empty fields at the end of the line do not count.
func split(fields [][]byte, line []byte, separator byte) ([][]byte, error) {
	padding := func(c byte) bool { return c == ' ' || (c == '\t' && separator != '\t') }
	ends := func(c byte) bool { return c == separator || (c == '\t' && separator == Blanks) }
	for at := 0; at < len(line); at++ {
		for at < len(line) && padding(line[at]) {
			at++
		}
		if at < len(line) && line[at] == '"' {
			field, end, closed := unquote(line, at)
			if !closed {
				return nil, errOpenQuote
			}
			for end < len(line) && !ends(line[end]) && padding(line[end]) {
				end++
			}
			if end == len(line) || ends(line[end]) { // otherwise the quotes are part of a name
				fields, at = append(fields, field), end
				continue
			}
		}
		start := at
		for at < len(line) && !ends(line[at]) {
			at++
		}
		end := at
		for end > start && padding(line[end-1]) {
			end--
		}
		fields = append(fields, line[start:end])
	}
	for len(fields) > 0 && len(fields[len(fields)-1]) == 0 {
		fields = fields[:len(fields)-1]
	}
	return fields, nil
}

// unquote reads the quoted field that opens at line[open], where "" is one quote.
func unquote(line []byte, open int) (field []byte, end int, closed bool) {
	doubled := false
	for at := open + 1; at < len(line); at++ {
		switch {
		case line[at] != '"':
		case at+1 < len(line) && line[at+1] == '"':
			doubled = true
			at++
		case doubled:
			return bytes.ReplaceAll(line[open+1:at], []byte(`""`), []byte(`"`)), at + 1, true
		default:
			return line[open+1 : at], at + 1, true
		}
	}
	return nil, 0, false
}

// AppendField appends text so that it reads back as one field: in quotes if it
// holds the separator, a quote or a line break, or would lose its spaces, or
// would pass for a comment.
func AppendField(buf, text []byte, separator byte) []byte {
	plain := len(text) > 0 && !isComment(text) && !isBlank(text[0]) && !isBlank(text[len(text)-1])
	for _, c := range text {
		if c == separator || c == '"' || c == '\n' || c == '\r' {
			plain = false
		}
	}
	if plain {
		return append(buf, text...)
	}
	buf = append(buf, '"')
	buf = append(buf, bytes.ReplaceAll(text, []byte(`"`), []byte(`""`))...)
	return append(buf, '"')
}
