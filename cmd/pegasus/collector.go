package main

import (
	"os"
	"runtime/debug"

	"github.com/pegasus/pegasus/internal/machine"
)

// tuneCollector suits Go's garbage collector to a heap of a few large arrays
// without pointers. Such a heap is cheap to mark, so it need not be allowed to
// double between collections. GOGC and GOMEMLIMIT in the environment still decide.
func tuneCollector(memory int64) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25)
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(machine.Limits{MaxMemory: memory}.Memory())
	}
}
