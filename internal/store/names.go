package store

import (
	"context"

	"github.com/pegasus/pegasus/internal/coders"
)

// Names looks up the ids of scattered ranks, for one goroutine. It holds on to
// the tile rows of ids that it has used, even those that the cache turned away.
type Names struct {
	store *Store
	rows  []*coders.IDs
}

// NewNames returns a Names that holds nothing yet.
func (s *Store) NewNames() *Names { return &Names{s, make([]*coders.IDs, s.TileRows())} }

// Of returns a list that has the node's id, and its position there.
func (n *Names) Of(ctx context.Context, rank int) (*coders.IDs, int, error) {
	row, offset := n.store.Locate(rank)
	if n.rows[row] == nil {
		ids, err := n.store.RowIDs(ctx, row)
		if err != nil {
			return nil, 0, err
		}
		n.rows[row] = &ids
	}
	return n.rows[row], offset, nil
}
