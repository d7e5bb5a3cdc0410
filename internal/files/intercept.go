package files

import (
	"io/fs"
	"sync/atomic"
)

var interceptor atomic.Pointer[func(op, path string) error]

// Intercept calls hook before every operation of this process, and fails the
// operation with the hook's error. Tests use it to count operations and to
// fail each in turn. The returned function removes the hook.
func Intercept(hook func(op, path string) error) (restore func()) {
	previous := interceptor.Swap(&hook)
	return func() { interceptor.Store(previous) }
}

func intercepted(op, path string) error {
	if hook := interceptor.Load(); hook != nil {
		if err := (*hook)(op, path); err != nil {
			return &fs.PathError{Op: op, Path: path, Err: err}
		}
	}
	return nil
}
