package edgelist

import (
	"bytes"
	"regexp"
)

// FormatError says that a file is of a kind that this package does not read.
type FormatError struct{ Looks string }

func (e *FormatError) Error() string {
	return "it looks like " + e.Looks + ", and Pegasus reads edge lists, adjacency lists and Matrix Market as UTF-8 text, plain or under gzip or zstd"
}

var foreignPrefixes = []struct{ prefix, looks string }{
	{"\xff\xfe", "UTF-16 text"},
	{"\xfe\xff", "UTF-16 text"},
	{"PAR1", "Parquet"},
	{"PK\x03\x04", "a zip archive or a workbook"},
	{"\xfd7zXZ", "xz data"},
	{"<?xml", "XML"},
	{"<graphml", "GraphML"},
	{"<!DOCTYPE", "HTML"},
	{`{"`, "JSON"},
	{`[{`, "JSON"},
}

var (
	bzip2Pattern  = regexp.MustCompile(`^BZh[1-9]1AY&SY`)
	dimacsPattern = regexp.MustCompile(`^(c[^\n]*\n)*p [a-z]+ \d+ \d+`)
)

// refuseForeign names formats that would otherwise be misread as edges.
func refuseForeign(head []byte) error {
	head = head[:min(len(head), 8<<10)]
	for _, foreign := range foreignPrefixes {
		if bytes.HasPrefix(head, []byte(foreign.prefix)) {
			return &FormatError{foreign.looks}
		}
	}
	switch {
	case bzip2Pattern.Match(head):
		return &FormatError{"bzip2 data"}
	case dimacsPattern.Match(head):
		return &FormatError{"DIMACS"}
	case bytes.IndexByte(head, 0) >= 0:
		return &FormatError{"binary data"}
	case bytes.Count(head, []byte("\r")) > 1 && bytes.Count(head, []byte("\n")) <= 1:
		return &FormatError{"text whose lines end in a carriage return alone"}
	}
	return nil
}
