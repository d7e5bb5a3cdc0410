package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	"github.com/pegasus/pegasus/internal/machine"
)

// tuneCollector suits Go's garbage collector to a heap of a few large arrays
// without pointers. Such a heap is cheap to mark, so it need not be allowed to
// double between collections. GOGC and GOMEMLIMIT in the environment still decide.
func tuneCollector(memory int64) {
	if os.Getenv("GOGC") == "" {
		pace(struct{}{})
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(machine.Limits{MaxMemory: memory}.Memory())
	}
}

// pace lets the heap grow by a tenth, or by 24 MiB if that is more, and runs again after the next collection.
func pace(struct{}) {
	const leastGrowth = 24 << 20
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(max(10, 100*leastGrowth/max(live[0].Value.Uint64(), 4<<20))))
	runtime.AddCleanup(new(*byte), pace, struct{}{})
}
