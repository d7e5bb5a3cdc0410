package files

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/pegasus/pegasus/internal/fault"
)

// CheckWritable fails if path is a local file that could not be written. It changes nothing.
func CheckWritable(ctx context.Context, path string) error {
	if !IsLocal(path) {
		return nil
	}
	if info, err := Stat(ctx, path); err == nil && info.Kind == Stream {
		return nil // opening a pipe would block, or end its reader
	} else if err == nil && info.Kind == Folder {
		return fault.Inputf("cannot write %s: it is a folder", path)
	}
	if _, err := Stat(ctx, filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) {
		return fault.Inputf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
	}
	enough := errors.New("the draft could be made")
	switch err := Write(ctx, path, WriteOptions{}, func(io.Writer) error { return enough }); {
	case errors.Is(err, enough):
		return nil
	case errors.Is(err, fs.ErrPermission):
		return fault.Inputf("cannot write %s: permission denied", path)
	default:
		return err
	}
}

// Same reports whether two paths lead to one file.
func Same(a, b string) bool {
	if !IsLocal(a) || !IsLocal(b) {
		return a == b
	}
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

// Within reports whether path is folder, or lies below it, going by the names alone.
func Within(path, folder string) bool {
	path, pathErr := Abs(path)
	folder, folderErr := Abs(folder)
	return pathErr == nil && folderErr == nil && strings.HasPrefix(filepath.ToSlash(path)+"/", filepath.ToSlash(folder)+"/")
}
