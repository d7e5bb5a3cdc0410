package pipelines

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/pegasus/pegasus/internal/testenv"
	"github.com/pegasus/pegasus/transforms"
)

func edgeFile(t testing.TB, rows int, row func(i int) (source, target int)) string {
	t.Helper()
	var text []byte
	for i := range rows {
		source, target := row(i)
		text = fmt.Appendln(text, source, target)
	}
	return writeFile(t, t.TempDir(), "edges.txt", string(text))
}

func TestComponentStepsDoNotFollowTheDiameter(t *testing.T) {
	const n = 1_000_000
	shuffled := rand.New(rand.NewPCG(1, 1)).Perm(n)
	for name, id := range map[string]func(int) int{
		"shuffled": func(i int) int { return shuffled[i] },
		"in order": func(i int) int { return i },
		"zigzag":   func(i int) int { return i%16*(n/16) + i/16 },
	} {
		task := on(edgeFile(t, n-1, func(i int) (int, int) { return id(i), id(i + 1) }))
		got := testenv.Must(Components(t.Context(), task.running(Run{Stripes: 8}), ComponentsOptions{}))
		t.Logf("%s: %d steps", name, got.Iterations)
		if got.Iterations > 30 || got.Components != 1 || got.Largest != n {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestAStarWithFiveMillionLeaves(t *testing.T) {
	const leaves, hub = 5_000_000, 1234567
	task := on(edgeFile(t, leaves+1, func(i int) (int, int) { return i, hub })).running(Run{Stripes: 4})
	task.Output.Top = 1
	if got := testenv.Must(Components(t.Context(), task, ComponentsOptions{})); got.Largest != leaves+1 {
		t.Errorf("got %+v", got)
	}
	// The hub links only to itself, so the leaves have nothing but their restarts.
	checkScores(t, pageRankWith(PageRankOptions{}).text(t, task), []string{fmt.Sprint(hub)}, []float64{1 - 0.15*leaves/(leaves+1)}, 1e-9)
}

func TestMemoryFollowsTheNodesAndNotTheLargestID(t *testing.T) {
	task := on(edgeFile(t, 6, func(i int) (int, int) { return 4e18 + i*1e15, 4e18 + (i+1)%6*1e15 }))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got := pageRankWith(PageRankOptions{}).text(t, task)
	runtime.ReadMemStats(&after)
	if row := rowsOf(t, got)[5]; row[0] != "4005000000000000000" || math.Abs(number(row[1])-1.0/6) > 1e-15 {
		t.Errorf("the last row is %v", row)
	}
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 20<<20 {
		t.Errorf("%d bytes were allocated", allocated)
	}
}

var edgesSeen atomic.Int64

// countedHops is hopCount, and counts the edges that it is applied to.
type countedHops struct{ Hops hopCount }

func init() { transforms.Register(countedHops{}) }

func (c countedHops) Initial(id string) int32     { return c.Hops.Initial(id) }
func (c countedHops) Identity() int32             { return c.Hops.Identity() }
func (c countedHops) CombineAll(a, b int32) int32 { return c.Hops.CombineAll(a, b) }
func (c countedHops) Assign(a, b int32) int32     { return c.Hops.Assign(a, b) }
func (c countedHops) Combine2(weight float64, v int32) int32 {
	edgesSeen.Add(1)
	return c.Hops.Combine2(weight, v)
}

func TestUnchangedTilesAreSkipped(t *testing.T) {
	task := on(edgeFile(t, 239, func(i int) (int, int) { return i, i + 1 })).running(Run{Stripes: 3})
	seen := map[bool]int64{}
	for _, skip := range []bool{false, true} {
		edgesSeen.Store(0)
		got := testenv.Must(Iterate(t.Context(), task, countedHops{hopCount{"0"}}, IterateOptions{Options: transforms.Options{SkipUnchanged: skip}}))
		if seen[skip] = edgesSeen.Load(); got.Iterations != 240 {
			t.Errorf("%d steps, want 240", got.Iterations)
		}
	}
	if seen[true] > seen[false]/6 { // one tile row in eight has the frontier
		t.Errorf("%d edges were read with skipping, and %d without", seen[true], seen[false])
	}
}

type faulty struct{}

func init() {
	transforms.Register(faulty{})
	transforms.Register(secretive{})
}

func (faulty) Initial(string) int32          { return 0 }
func (faulty) Identity() int32               { return 0 }
func (faulty) Combine2(float64, int32) int32 { panic("oops") }
func (faulty) CombineAll(a, _ int32) int32   { return a }
func (faulty) Assign(a, _ int32) int32       { return a }

type (
	secretive    struct{ hopCount }
	unregistered struct{ hopCount }
)

func TestFaultyOperatorsGiveErrors(t *testing.T) {
	task := on(generated(t, 6))
	for want, op := range map[string]transforms.Operator[int32]{
		"panic: oops": faulty{}, "unexported field hopCount": secretive{}, "is not registered": unregistered{},
	} {
		if _, err := Iterate(t.Context(), task, op, IterateOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
