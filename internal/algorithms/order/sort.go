package order

import (
	"cmp"
	"slices"

	"github.com/pegasus/pegasus/internal/transforms/gimv"
)

// sorting is a sample sort. Each stripe sorts one range of the keys.
type sorting struct{ Phase sortPhase }

type sortPhase int

const (
	sampling sortPhase = iota
	dealing
	placing
	collecting
)

type sortingLetter struct {
	Entries   []entry
	Before    int // the sender's entries that went to earlier stripes
	Positions gimv.List[uint64]
}

func compare(a, b entry) int {
	if a.Major != b.Major {
		return cmp.Compare(a.Major, b.Major)
	}
	return cmp.Or(cmp.Compare(a.Minor, b.Minor), cmp.Compare(a.Rank, b.Rank))
}

func (s *sorting) step(t *turn) {
	entries, received, position := t.State.Entries, t.Inbox[0].Sorting.Entries, t.Inbox[0].Sorting.Before
	if t.Stripes() > 1 {
		received = slices.Clone(received)
		for _, l := range t.Inbox[1:] {
			received, position = append(received, l.Sorting.Entries...), position+l.Sorting.Before
		}
		slices.SortFunc(received, compare)
	}
	switch s.Phase {
	case sampling:
		const perStripe = 64
		slices.SortFunc(entries, compare)
		var samples []entry
		for at := 0; at < len(entries); at += max(t.Nodes/t.Stripes()/perStripe, 1) {
			samples = append(samples, entries[at])
		}
		t.Broadcast(func(l *letter) { l.Sorting.Entries = samples })
	case dealing:
		for to, from := 0, 0; to < t.Stripes(); to++ {
			end := len(entries)
			if to+1 < t.Stripes() {
				end, _ = slices.BinarySearchFunc(entries, received[(to+1)*len(received)/t.Stripes()], compare)
			}
			t.Letter(to).Sorting, from = sortingLetter{Entries: entries[from:end], Before: from}, end
		}
		t.State.Entries = nil
	case placing:
		for i, e := range received {
			owner, offset := t.Owner(int(e.Rank))
			t.Letter(owner).Sorting.Positions.Add(offset, uint64(position+i))
		}
	case collecting:
		for _, l := range t.Inbox {
			for i, node := range l.Sorting.Positions.Offsets {
				t.Values[node] = l.Sorting.Positions.Values[i]
			}
		}
		t.Finished = true
	}
	s.Phase, t.Again = s.Phase+1, true
}
