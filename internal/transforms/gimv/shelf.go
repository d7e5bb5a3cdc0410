package gimv

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pegasus/pegasus/internal/scratch"
)

// ShelfPrefix begins the names of shelved values in the work folder.
const ShelfPrefix = "shelf-"

// Shelf holds those parts of a stripe's state that are too bulky to cross the shuffle at each step. Like
// tiles they stay in the worker's cache, and the work folder has a copy for any other worker. A name
// is given one content in all the run. The driver deletes the files that its checkpoint does not name.
type Shelf struct {
	Folder scratch.Folder
	Stripe int
	Names  []string // the same on every stripe
}

// ShelfStem begins the names of the files that all stripes have under one name.
func ShelfStem(name string) string { return ShelfPrefix + name + "." }

func (s *Shelf) file(name string) string { return fmt.Sprint(ShelfStem(name), s.Stripe) }

// Shelve keeps a value of about size bytes, which must not change afterwards.
func Shelve[T any](ctx context.Context, s *Shelf, name string, value *T, size int64) error {
	s.Names = append(slices.Clip(s.Names), name)
	return scratch.PutCached(ctx, s.Folder, s.file(name), value, size)
}

// Shelved returns a value, which must not be changed.
func Shelved[T any](ctx context.Context, s *Shelf, name string) (*T, error) {
	return scratch.GetCached[T](ctx, s.Folder, s.file(name))
}

// Drop gives up a value. It reports whether the caller may overwrite the value's memory, as no bundle can run again.
func (s *Shelf) Drop(name string) (exclusive bool) {
	s.Names = slices.DeleteFunc(slices.Clone(s.Names), func(other string) bool { return other == name })
	s.Folder.Release(s.file(name))
	return s.Folder.Hold
}

// Tidy frees this process's copies of values that the stripe dropped while it was with another worker.
func (s *Shelf) Tidy() {
	s.Folder.ReleaseIf(func(file string) bool {
		rest, shelved := strings.CutPrefix(file, ShelfPrefix)
		name, ours := strings.CutSuffix(rest, fmt.Sprint(".", s.Stripe))
		return shelved && ours && !slices.Contains(s.Names, name)
	})
}
