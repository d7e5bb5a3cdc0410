package fault

import (
	"errors"
	"fmt"
	"testing"
)

func TestASealSurvivesAsText(t *testing.T) {
	for _, original := range []error{Inputf("a.tsv:3: \"x\"\n[y]"), Damaged("f", errors.New("cut")), errors.New("disk full")} {
		got, found := Unseal(fmt.Errorf("java.lang.Exception: %q\n\tat Main", Seal(Seal(original)).Error()))
		if !found || got.Error() != original.Error() ||
			errors.Is(got, ErrInput) != errors.Is(original, ErrInput) || errors.Is(got, ErrDamaged) != errors.Is(original, ErrDamaged) {
			t.Errorf("got %v, want %v", got, original)
		}
	}
}
