package pipelines

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pegasus/pegasus/internal/testenv"
	"github.com/pegasus/pegasus/transforms"
)

func init() { transforms.Register(hopCount{}) }

// hopCount is a user's operator: breadth-first search, with unreached nodes at the largest value.
type hopCount struct{ From string }

func (h hopCount) Initial(id string) int32 {
	if id == h.From {
		return 0
	}
	return h.Identity()
}
func (hopCount) Identity() int32                   { return math.MaxInt32 }
func (hopCount) Combine2(_ float64, v int32) int32 { return min(v, math.MaxInt32-1) + 1 }
func (hopCount) CombineAll(a, b int32) int32       { return min(a, b) }
func (hopCount) Assign(old, combined int32) int32  { return min(old, combined) }

func hopsWith(from string, options transforms.Options) call {
	return func(ctx context.Context, task Task) (Summary, error) {
		summary, err := Iterate(ctx, task, hopCount{from}, IterateOptions{Options: options})
		return summary.Summary, err
	}
}

// drawn is a random graph, as files or a store, with random settings for the run.
type drawn struct {
	plainGraph
	task                 Task
	weighted, undirected bool
}

// idStyles each name the nodes 0, 1, 2, … in ascending order.
var idStyles = []func(i int) string{
	strconv.Itoa,
	func(i int) string { return strconv.Itoa(3*i - 50) },
	func(i int) string { return strconv.Itoa(i * 4e15) },
	func(i int) string { return strconv.FormatUint(uint64(i)*6e16, 10) },
	func(i int) string { return fmt.Sprintf("n %04d", i) },
}

func draw(t *rapid.T, dir string) drawn {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	style := idStyles[rapid.IntRange(0, len(idStyles)-1).Draw(t, "ids")]
	ids := make([]string, rapid.SampledFrom([]int{1, 2, 9, 40, 300}).Draw(t, "nodes"))
	for i := range ids {
		ids[i] = style(i)
	}
	d := drawn{weighted: rapid.Bool().Draw(t, "weighted"), undirected: rapid.Bool().Draw(t, "undirected")}
	rows := make([]plainRow, 1+len(ids)*rapid.SampledFrom([]int{1, 3, 6, 30}).Draw(t, "density")/5)
	texts := []string{"source\ttarget\tweight\n", "source,target,weight\r\n"}
	for i := range rows {
		rows[i] = plainRow{random.IntN(len(ids)), random.IntN(len(ids)), float64(random.IntN(12)) / 10}
		format, file := "%s\t%s\t%g\n", 2*i/len(rows)
		if file == 1 {
			format = "%s,%s,%g\r\n"
		}
		texts[file] += fmt.Sprintf(format, ids[rows[i].source], ids[rows[i].target], rows[i].weight)
	}
	d.plainGraph = newPlainGraph(ids, rows, d.weighted, d.undirected)
	d.task = on(writeFile(t, dir, "a.tsv", texts[0]), writeFile(t, dir, "b.csv", texts[1])).running(Run{
		Stripes: rapid.IntRange(1, 9).Draw(t, "stripes"), Threads: rapid.IntRange(1, 4).Draw(t, "threads"),
		StepsPerJob: rapid.IntRange(0, 5).Draw(t, "steps per job"),
		// Little memory makes tiles stream from disk, and edges spill.
		Memory:     rapid.SampledFrom([]int64{0, 0, 2000, 40_000}).Draw(t, "memory"),
		batchBytes: rapid.SampledFrom([]int64{0, 500}).Draw(t, "batch"), partLoad: rapid.SampledFrom([]int{0, 50}).Draw(t, "load"),
	})
	d.task.Input.Weighted, d.task.Input.Undirected = &d.weighted, &d.undirected
	if rapid.Bool().Draw(t, "import") {
		store := filepath.Join(dir, "store")
		_, err := callImport(t.Context(), d.task.writing(store))
		testenv.Check(t, err)
		d.task.Input = Input{Paths: []string{store}}
	}
	return d
}

func forAllGraphs(t *testing.T, check func(*rapid.T, drawn)) {
	t.Helper()
	dir := testenv.MemoryDir(t)
	privateTemp(t)
	rapid.Check(t, func(t *rapid.T) { check(t, draw(t, dir)) })
}

func TestExportAndDegreesEqualTheReference(t *testing.T) {
	forAllGraphs(t, func(t *rapid.T, d drawn) {
		want, edges := d.edgeTable(d.weighted, d.undirected)
		if got := call(Export).text(t, d.task); got != want {
			t.Fatalf("got\n%s\nwant\n%s", got, want)
		}
		var out bytes.Buffer
		d.task.Output.Writer = &out
		summary, err := Degree(t.Context(), d.task)
		if want := d.degreeTable(); err != nil || out.String() != want {
			t.Fatalf("got (%v)\n%s\nwant\n%s", err, &out, want)
		}
		_, _, either := d.neighbours()
		most := len(slices.MaxFunc(either, func(a, b map[int]bool) int { return len(a) - len(b) }))
		if summary.Nodes != len(d.ids) || summary.Edges != edges || summary.MaxDegree != most {
			t.Fatalf("the summary is %+v, want %d nodes, %d edges and degree %d", summary, len(d.ids), edges, most)
		}
	})
}

func TestWalksEqualTheReference(t *testing.T) {
	forAllGraphs(t, func(t *rapid.T, d drawn) {
		options, steps, within := PageRankOptions{Tolerance: new(1e-7)}, 60, 1e-7
		if rapid.Bool().Draw(t, "exact steps") {
			steps, within = rapid.IntRange(0, 6).Draw(t, "steps"), 1e-14
			options = exactly(steps)
		}
		options.Damping, options.DropSinks = new(rapid.SampledFrom([]float64{0, 0.3, 0.5}).Draw(t, "damping")), rapid.Bool().Draw(t, "drop")
		n := len(d.ids)
		uniform, query := slices.Repeat([]float64{1 / float64(n)}, n), make([]float64, n)
		checkScores(t, pageRankWith(options).text(t, d.task), d.ids, d.walk(uniform, *options.Damping, options.DropSinks, steps), within)
		if options.Iterations == nil {
			return // a converged walk may stop before it reaches the farthest nodes
		}
		var from []string
		for _, node := range rapid.SliceOfN(rapid.IntRange(0, n-1), 4, 4).Draw(t, "from") {
			from, query[node] = append(from, d.ids[node]), query[node]+0.25
		}
		got := bind(RWR, RWROptions{From: from, PageRankOptions: options}).text(t, d.task)
		checkScores(t, got, d.ids, d.walk(query, *options.Damping, options.DropSinks, steps), within)
	})
}

func TestComponentsEqualTheReference(t *testing.T) {
	forAllGraphs(t, func(t *rapid.T, d drawn) {
		var out bytes.Buffer
		d.task.Output.Writer = &out
		summary, err := Components(t.Context(), d.task, ComponentsOptions{})
		want, sizes := d.componentTable()
		if err != nil || out.String() != want || !maps.Equal(summary.SizeCounts, sizes) {
			t.Fatalf("got %v (%v)\n%s\nwant %v\n%s", summary.SizeCounts, err, &out, sizes, want)
		}
	})
}

func TestAUsersOperatorEqualsTheReference(t *testing.T) {
	forAllGraphs(t, func(t *rapid.T, d drawn) {
		options := transforms.Options{
			Direction:     rapid.SampledFrom([]transforms.Direction{transforms.Forward, transforms.Backward, transforms.Both}).Draw(t, "direction"),
			SkipUnchanged: rapid.Bool().Draw(t, "skip"),
		}
		in, out, either := d.neighbours()
		start := rapid.IntRange(0, len(d.ids)-1).Draw(t, "start")
		reached := hops([][]map[int]bool{out, in, either}[options.Direction], start)
		want := slices.Repeat([]float64{math.MaxInt32}, len(d.ids))
		for node, distance := range reached {
			want[node] = float64(distance)
		}
		checkScores(t, hopsWith(d.ids[start], options).text(t, d.task), d.ids, want, 0)
	})
}

func TestTopRowsAreTheHighestInNodeOrder(t *testing.T) {
	forAllGraphs(t, func(t *rapid.T, d drawn) {
		want := rowsOf(t, d.degreeTable())
		slices.SortStableFunc(want, func(a, b []string) int { return int(number(b[3]) - number(a[3])) })
		d.task.Output.Top = rapid.IntRange(1, 12).Draw(t, "top")
		got := rowsOf(t, call(callDegree).text(t, d.task))
		if want = want[:min(len(want), d.task.Output.Top)]; !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestEveryCutOfAFileGivesTheSameGraph(t *testing.T) {
	const text = "\ufeff# note\r\nsource,target\r\n1,22\r\n\r\n333,4\n# more\n\"5\",6\n7,8\n9,10"
	task := on(writeFile(t, t.TempDir(), "edges.csv", text))
	for size := range int64(len(text)) {
		got := call(Export).text(t, task.running(Run{batchBytes: size + 1}))
		if want := "source target 1 22 5 6 7 8 9 10 333 4"; strings.Join(strings.Fields(got), " ") != want {
			t.Fatalf("splits of %d bytes give %q", size+1, got)
		}
	}
}
