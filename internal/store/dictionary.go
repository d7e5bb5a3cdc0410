package store

import (
	"context"
	"fmt"
	"math"
	"sort"

	"github.com/pegasus/pegasus/internal/cache"
	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/fault"
)

// pageIDs is the number of ids in every page of a dictionary file but the last.
const pageIDs = 4096

// WriteDictionary stores one range of the graph's ids. Parts are numbered in id order.
func (d Destination) WriteDictionary(ctx context.Context, part int, ids coders.IDs) (DictionaryFile, error) {
	name, pages := fmt.Sprintf("ids-%d.pack", part), ceilDiv(ids.Len(), pageIDs)
	file, err := writePack(ctx, d, name, dictionaryMagic, pages, func(i int) (label, data []byte) {
		page := ids.Slice(i*pageIDs, min((i+1)*pageIDs, ids.Len()))
		return coders.AppendIDs(nil, page.Slice(0, 1)), coders.AppendSection(nil, coders.AppendIDs(nil, page))
	})
	return DictionaryFile{file, ids.Len()}, err
}

// pageIndex is the index of one dictionary file.
type pageIndex struct {
	firsts  coders.IDs
	extents []extent
}

func (s *Store) pageIndex(ctx context.Context, part int) (*pageIndex, error) {
	return cache.Get(s.Ref.Limits, s.Ref.key("pages", part, 0), func() (*pageIndex, int64, error) {
		index, err := s.readPageIndex(ctx, part)
		return index, index.firsts.Bytes() + int64(len(index.extents)*coders.SizeOf[extent]()), err
	})
}

func (s *Store) readPageIndex(ctx context.Context, part int) (*pageIndex, error) {
	file := s.Dictionary[part]
	index := &pageIndex{firsts: coders.IDs{Kind: s.IDs}}
	err := readIndex(ctx, s.path(file.File), file.File, dictionaryMagic, func(label *coders.Reader, at extent) {
		index.extents = append(index.extents, at)
		if index.firsts.Decode(label.Fixed(label.Len())) != nil || index.firsts.Len() != len(index.extents) {
			label.Fail()
		}
	})
	if err == nil && len(index.extents) != ceilDiv(file.Nodes, pageIDs) {
		err = fault.Damaged(s.path(file.File), coders.ErrMalformed)
	}
	return index, err
}

// readPages adds the ids of some pages of one file to ids.
func (s *Store) readPages(ctx context.Context, ids *coders.IDs, part int, index *pageIndex, pages Span) error {
	file := s.Dictionary[part]
	blobs, err := readChecked(ctx, s.path(file.File), index.extents[pages.From:pages.To])
	if err != nil {
		return err
	}
	for i, blob := range blobs {
		r, before := coders.NewReader(blob), ids.Len()
		if ids.Decode(r.Section(math.MaxInt32)) != nil || r.Close() != nil ||
			ids.Len()-before != min(pageIDs, file.Nodes-(pages.From+i)*pageIDs) {
			return fault.Damaged(s.path(file.File), coders.ErrMalformed)
		}
	}
	return nil
}

// RowIDs returns the ids of the nodes in one tile row, through the cache.
func (s *Store) RowIDs(ctx context.Context, row int) (coders.IDs, error) {
	return cache.Get(s.Ref.Limits, s.Ref.key("ids", row, 0), func() (coders.IDs, int64, error) {
		ids, err := s.ReadIDs(ctx, s.First(row), s.First(row+1))
		return ids, ids.Bytes(), err
	})
}

// ReadIDs returns the ids of the ranks from from up to to, and reads only the pages that hold them.
func (s *Store) ReadIDs(ctx context.Context, from, to int) (coders.IDs, error) {
	ids := coders.IDs{Kind: s.IDs}
	skip, first := 0, 0
	for part, file := range s.Dictionary {
		low, high := max(from-first, 0), min(to-first, file.Nodes)
		first += file.Nodes
		if low >= high {
			continue
		}
		skip += low % pageIDs
		index, err := s.pageIndex(ctx, part)
		if err != nil {
			return ids, err
		}
		if err := s.readPages(ctx, &ids, part, index, Span{low / pageIDs, ceilDiv(high, pageIDs)}); err != nil {
			return ids, err
		}
	}
	return ids.Slice(skip, skip+to-from), nil
}

// Rank returns the rank of the node with the given id, and whether there is one.
func (s *Store) Rank(ctx context.Context, id string) (rank int, found bool, err error) {
	wanted, ok := coders.ParseID(s.IDs, id)
	if !ok {
		return 0, false, nil
	}
	// pageOf returns the last page of a file that starts at or before the id, or -1.
	pageOf := func(part int) (*pageIndex, int) {
		index, indexErr := s.pageIndex(ctx, part)
		if indexErr != nil {
			err = indexErr
			return nil, -1
		}
		page, exact := index.firsts.Search(wanted, 0)
		if !exact {
			page--
		}
		return index, page
	}
	part := sort.Search(len(s.Dictionary), func(i int) bool { _, page := pageOf(i); return page < 0 }) - 1
	if part < 0 {
		return 0, false, err
	}
	index, page := pageOf(part)
	if err != nil {
		return 0, false, err
	}
	ids, err := cache.Get(s.Ref.Limits, s.Ref.key("page", part, page), func() (coders.IDs, int64, error) {
		ids := coders.IDs{Kind: s.IDs}
		err := s.readPages(ctx, &ids, part, index, Span{page, page + 1})
		return ids, ids.Bytes(), err
	})
	rank, found = ids.Search(wanted, 0)
	for _, file := range s.Dictionary[:part] {
		rank += file.Nodes
	}
	return rank + page*pageIDs, found, err
}
