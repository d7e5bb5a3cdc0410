package ingest

import (
	"context"
	"errors"
	"io"
	"io/fs"

	"github.com/pegasus/pegasus/internal/coders/edgelist"
	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/files"
)

func readText(ctx context.Context, path string, read func(*edgelist.Text) error) error {
	raw, err := files.Open(ctx, path, 0, -1)
	if err != nil {
		return err
	}
	defer raw.Close()
	text, err := edgelist.Decompress(raw)
	if err != nil {
		return err
	}
	defer text.Release()
	return read(text)
}

// readRows is readText for a worker, from the first row on.
func readRows(ctx context.Context, path string, skip int64, read func(*edgelist.Text) error) error {
	err := readText(ctx, path, func(text *edgelist.Text) error {
		if _, err := io.CopyN(io.Discard, text, skip); err != nil && !errors.Is(err, io.EOF) { // a header may lack its line feed
			return err
		}
		return read(text)
	})
	if errors.Is(err, fs.ErrNotExist) {
		return fault.Unshared(path)
	}
	return err
}

// ReadWeightedNodes returns all of a file with an id and an optional weight on each line.
func ReadWeightedNodes(ctx context.Context, path string) (nodes []edgelist.ListedNode, err error) {
	err = readText(ctx, path, func(text *edgelist.Text) error {
		content, err := io.ReadAll(text)
		if err == nil {
			nodes, err = edgelist.ParseNodeList(content)
		}
		return err
	})
	return nodes, Blame(path, 0, err)
}
