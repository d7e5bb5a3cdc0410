// Package cache keeps decoded, immutable things for the life of a process, so
// that the matrix stays in place while jobs come and go.
//
// A step sweeps all its tiles in the same order every time, which defeats
// least-recently-used eviction. So an owner never displaces its own entries:
// what fits stays, and the rest is read again at each step. Room is made only
// by dropping other owners, the longest idle first.
package cache

import (
	"sync"
	"time"

	"github.com/pegasus/pegasus/internal/machine"
)

// Key names an entry. Equal keys must mean equal content.
type Key struct {
	Owner string // a store or a work folder
	Name  string
	A, B  int
}

type entry struct {
	value  any // typed by the generic functions below
	size   int64
	pinned bool
}

type shelf struct {
	entries map[Key]entry
	touched time.Time
}

const (
	entryOverhead = 200
	maxOwners     = 16 // bounds a standing worker that sees many small graphs
)

var (
	mu      sync.Mutex
	shelves = map[string]*shelf{}
	used    int64
)

// Budget returns the share of a process's memory that the cache may fill.
func Budget(limits machine.Limits) int64 { return limits.Memory() / 2 }

// Used returns the bytes now held.
func Used() int64 {
	mu.Lock()
	defer mu.Unlock()
	return used
}

// Peek returns the entry under key, if there is one.
func Peek[T any](key Key) (T, bool) {
	mu.Lock()
	defer mu.Unlock()
	var found entry
	if s := shelves[key.Owner]; s != nil {
		s.touched = time.Now()
		found = s.entries[key]
	}
	value, ok := found.value.(T)
	return value, ok
}

// Get returns the entry under key. Otherwise it calls load, which also gives
// the value's size in bytes, and keeps the value if there is room.
func Get[T any](limits machine.Limits, key Key, load func() (T, int64, error)) (T, error) {
	if value, ok := Peek[T](key); ok {
		return value, nil
	}
	value, size, err := load()
	if err == nil {
		Offer(limits, key, value, size)
	}
	return value, err
}

// Offer keeps a value that can be loaded again, if there is room.
func Offer[T any](limits machine.Limits, key Key, value T, size int64) {
	admit(Budget(limits), key, entry{value, size + entryOverhead, false})
}

// Pin keeps a value that exists nowhere else, until it is removed or its owner
// dropped. It reports false, and keeps nothing, if there is no room.
func Pin[T any](limits machine.Limits, key Key, value T, size int64) bool {
	return admit(Budget(limits), key, entry{value, size + entryOverhead, true})
}

func admit(budget int64, key Key, e entry) bool {
	mu.Lock()
	defer mu.Unlock()
	remove(key)
	for used+e.size > budget || (shelves[key.Owner] == nil && len(shelves) >= maxOwners) {
		if !evictIdlest(key.Owner) {
			break
		}
	}
	if used+e.size > budget {
		return false
	}
	s := shelves[key.Owner]
	if s == nil {
		s = &shelf{entries: map[Key]entry{}}
		shelves[key.Owner] = s
	}
	s.entries[key], s.touched = e, time.Now()
	used += e.size
	return true
}

// evictIdlest drops the unpinned entries of the longest idle owner that has any.
func evictIdlest(except string) bool {
	var idlest *shelf
	for owner, s := range shelves {
		if owner != except && (idlest == nil || s.touched.Before(idlest.touched)) && s.evictable() {
			idlest = s
		}
	}
	if idlest == nil {
		return false
	}
	for key, e := range idlest.entries {
		if !e.pinned {
			remove(key)
		}
	}
	return true
}

func (s *shelf) evictable() bool {
	for _, e := range s.entries {
		if !e.pinned {
			return true
		}
	}
	return false
}

// Remove forgets one entry.
func Remove(key Key) {
	mu.Lock()
	defer mu.Unlock()
	remove(key)
}

func remove(key Key) {
	if s := shelves[key.Owner]; s != nil {
		used -= s.entries[key].size
		delete(s.entries, key)
		if len(s.entries) == 0 {
			delete(shelves, key.Owner)
		}
	}
}

// Drop forgets all that an owner holds.
func Drop(owner string) { DropIf(owner, func(Key) bool { return true }) }

// DropIf forgets some of what an owner holds.
func DropIf(owner string, stale func(Key) bool) {
	mu.Lock()
	defer mu.Unlock()
	if s := shelves[owner]; s != nil {
		for key := range s.entries {
			if stale(key) {
				remove(key)
			}
		}
	}
}
