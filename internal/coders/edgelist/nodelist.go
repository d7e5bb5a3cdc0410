package edgelist

import (
	"bytes"
	"errors"
	"fmt"
)

// ListedNode is one row of a list of nodes.
type ListedNode struct {
	ID     string
	Weight float64
	Line   int
}

// ParseNodeList reads rows of an id and, optionally, a weight of 0 or more. The default weight is 1.
func ParseNodeList(text []byte) ([]ListedNode, error) {
	found, err := Detect(bytes.NewReader(text), Options{Format: Nodes})
	if err != nil || found.Empty {
		return nil, err
	}
	var nodes []ListedNode
	number := found.Dialect.SkipLines
	for line := range bytes.Lines(text[found.Dialect.Skip:]) {
		number++
		line = trimLine(bytes.TrimSuffix(line, []byte("\n")))
		if len(line) == 0 || isComment(line) {
			continue
		}
		node, err := parseListedNode(line, found.Dialect.Separator)
		if err != nil {
			return nil, &LineError{Line: number, Problem: err.Error()}
		}
		node.Line = number
		nodes = append(nodes, node)
	}
	return nodes, nil
}

func parseListedNode(line []byte, separator byte) (ListedNode, error) {
	fields, err := split(nil, line, separator)
	switch {
	case err != nil:
		return ListedNode{}, err
	case len(fields) == 0:
		return ListedNode{}, errors.New("a node id is empty")
	case len(fields) == 1:
		return ListedNode{ID: string(fields[0]), Weight: 1}, nil
	case len(fields) > 2:
		return ListedNode{}, fmt.Errorf("%s has more than an id and a weight", quote(line))
	}
	weight, err := Records{Separator: separator}.Number("weight", fields[1], true)
	return ListedNode{ID: string(fields[0]), Weight: weight}, err
}
