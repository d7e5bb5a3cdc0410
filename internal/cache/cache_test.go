package cache

import (
	"testing"

	"github.com/pegasus/pegasus/internal/machine"
)

func TestASweepKeepsWhatFitsAndDisplacesOnlyOtherOwners(t *testing.T) {
	const size = 1000 - entryOverhead
	limits := machine.Limits{MaxMemory: 2 * 5000}
	sweep := func(owner string) (loads int) {
		for i := range 8 {
			got, err := Get(limits, Key{Owner: owner, A: i}, func() (int, int64, error) { loads++; return i, size, nil })
			if got != i || err != nil || Used() > Budget(limits) {
				t.Fatalf("entry %d is %d (%v), with %d bytes in use", i, got, err, Used())
			}
		}
		return loads
	}
	pinned := Key{Owner: "pinned"}
	if !Pin(limits, pinned, "only copy", size) || Pin(limits, Key{Owner: "pinned", A: 1}, "too large", 5000) {
		t.Fatal("Pin misjudges the room")
	}
	for _, owner := range []string{"first", "second"} {
		if cold, warm := sweep(owner), sweep(owner); cold != 8 || warm != 4 {
			t.Errorf("%s: %d loads and then %d, want 8 and 4", owner, cold, warm)
		}
	}
	if value, _ := Peek[string](pinned); value != "only copy" {
		t.Error("the pinned value was evicted")
	}
	Drop("pinned")
	if Drop("second"); Used() != 0 {
		t.Errorf("%d bytes are left", Used())
	}
}
