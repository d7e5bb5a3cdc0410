package edgelist

import (
	"bytes"
	"regexp"
)

// FormatError says that a file is of a kind that this package does not read.
type FormatError struct{ Looks string }

func (e *FormatError) Error() string {
	return "it looks like " + e.Looks + ", and Pegasus reads edge lists, adjacency lists, Matrix Market, DIMACS and METIS, plain or under gzip, zstd or bzip2"
}

var foreignPrefixes = []struct{ prefix, looks string }{
	{"\xff\xfe\x00\x00", "UTF-32 text"},
	{"\xd0\xcf\x11\xe0", "a workbook"},
	{"PAR1", "Parquet"},
	{"PK\x03\x04", "a zip archive or a workbook"},
	{"\xfd7zXZ", "xz data"},
	{"<?xml", "XML"},
	{"<graphml", "GraphML"},
	{"<!DOCTYPE", "HTML"},
	{`{"`, "JSON"},
	{`[{`, "JSON"},
}

var textFormats = []struct {
	pattern *regexp.Regexp
	looks   string
}{
	{regexp.MustCompile(`^((Creator|Version) [^\n]*\n|\s)*graph\s*\[\s`), "GML"},
	{regexp.MustCompile(`^\s*(strict\s+)?(di)?graph(\s+\S+)?\s*\{`), "Graphviz DOT"},
	{regexp.MustCompile(`(?i)^(\*network[^\n]*\n)?\*vertices\s+\d`), "Pajek"},
}

// refuseForeign names formats that would otherwise be misread as edges.
func refuseForeign(head []byte) error {
	head = head[:min(len(head), 8<<10)]
	for _, foreign := range foreignPrefixes {
		if bytes.HasPrefix(head, []byte(foreign.prefix)) {
			return &FormatError{foreign.looks}
		}
	}
	for _, format := range textFormats {
		if format.pattern.Match(head) {
			return &FormatError{format.looks}
		}
	}
	if bytes.IndexByte(head, 0) >= 0 {
		return &FormatError{"binary data"}
	}
	return nil
}
