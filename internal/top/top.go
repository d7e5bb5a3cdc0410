// Package top picks the nodes with the highest keys, in memory that follows their number.
package top

import (
	"cmp"
	"slices"
)

// Entry is a node with a key.
type Entry struct {
	Key  float64
	Rank int
}

// List gathers the N entries with the highest keys. Of equal keys the least rank wins, and must be offered first.
type List struct {
	N       int
	entries []Entry
	full    bool // entries[N-1] is a floor
}

// Offer adds an entry, unless it cannot be among the top.
func (t *List) Offer(e Entry) {
	if t.full && e.Key <= t.entries[t.N-1].Key {
		return
	}
	if t.entries = append(t.entries, e); len(t.entries) >= 2*t.N {
		t.entries, t.full = t.Entries(), true
	}
}

// Entries returns the top ones, the highest first.
func (t *List) Entries() []Entry {
	slices.SortFunc(t.entries, func(a, b Entry) int { return cmp.Or(cmp.Compare(b.Key, a.Key), a.Rank-b.Rank) })
	return t.entries[:min(t.N, len(t.entries))]
}
