//go:build !linux

package testenv

import "os"

// isolate does nothing more, as only Linux has network namespaces.
func isolate() { _ = os.Setenv(entered, "refused") }
