package pipelines

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pegasus/pegasus/internal/testenv"
)

// expected holds figures that igraph and SciPy computed for a public graph.
type expected struct {
	Nodes       int          `json:"nodes"`
	Edges       int          `json:"distinct_edges"`
	PageRankTop [][2]float64 `json:"pagerank_top"`
	Components  int          `json:"weak_components"`
	Largest     int          `json:"largest_weak"`
}

func TestPublicGraphs(t *testing.T) {
	paths := testenv.Must(filepath.Glob(testenv.Shared(t, "expected", "*.json")))
	if len(paths) == 0 {
		t.Fatal("there are no expected figures")
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".json")
		t.Run(name, func(t *testing.T) {
			var want expected
			testenv.Check(t, json.Unmarshal(testenv.Must(os.ReadFile(path)), &want))
			graph, store := testenv.Shared(t, "data", "graphs", "*"+name+"*"), filepath.Join(t.TempDir(), "store")
			testenv.Must(callImport(t.Context(), on(graph).writing(store)))
			first := want.checkPageRank(t, on(graph))
			for _, stripes := range []int{3, 8} {
				for id, score := range want.checkPageRank(t, on(store).running(Run{Stripes: stripes})) {
					if math.Abs(score-first[id]) > 1e-12*score {
						t.Fatalf("%d stripes give node %s %v, and one gives %v", stripes, id, score, first[id])
					}
				}
			}
			for _, task := range []Task{on(graph), on(store).running(Run{Stripes: 3}), on(store).running(Run{Stripes: 8})} {
				got := testenv.Must(Components(t.Context(), task, ComponentsOptions{}))
				if got.Components != want.Components || got.Largest != want.Largest || got.Nodes != want.Nodes || got.Edges != want.Edges {
					t.Errorf("%d stripes: got %+v", task.Run.Stripes, got)
				}
			}
		})
	}
}

func (want expected) checkPageRank(t *testing.T, task Task) map[string]float64 {
	t.Helper()
	scores, ordered, sum := map[string]float64{}, []float64{}, 0.0
	for _, row := range rowsOf(t, pageRankWith(PageRankOptions{}).text(t, task)) {
		scores[row[0]], ordered, sum = number(row[1]), append(ordered, number(row[1])), sum+number(row[1])
	}
	slices.SortFunc(ordered, func(a, b float64) int { return cmp.Compare(b, a) })
	worst := 0.0
	for place, top := range want.PageRankTop {
		worst = max(worst, math.Abs(scores[strconv.Itoa(int(top[0]))]-top[1]), math.Abs(ordered[place]-top[1]))
	}
	t.Logf("top scores are off by at most %.1e, and the sum by %.1e", worst, sum-1)
	if worst > 1e-7 || math.Abs(sum-1) > 1e-10 || len(want.PageRankTop) == 0 {
		t.Fail()
	}
	return scores
}

func TestGraphalytics(t *testing.T) {
	dir, ran := testenv.Shared(t, "data", "graphalytics"), 0
	for line := range strings.Lines(string(testenv.Must(os.ReadFile(filepath.Join(dir, "PARAMS.tsv"))))) {
		fields := strings.Split(line, "\t")
		algorithm, input, output, directed, iterations := fields[0], fields[1], fields[2], fields[3], fields[5]
		if algorithm != "pr" && algorithm != "wcc" {
			continue
		}
		ran++
		run := call(callComponents)
		if algorithm == "pr" {
			run = pageRankWith(exactly(int(number(iterations))))
		}
		want := bytes.Fields(testenv.Must(os.ReadFile(filepath.Join(dir, output))))
		for _, stripes := range []int{1, 3, 8} {
			task := on(filepath.Join(dir, input)).running(Run{Stripes: stripes})
			task.Input.Format, task.Input.Undirected = "adjacency", new(directed == "no")
			rows := rowsOf(t, run.text(t, task))
			if 2*len(rows) != len(want) {
				t.Fatalf("%s: %d rows, want %d", output, len(rows), len(want)/2)
			}
			for i, row := range rows {
				if value := number(string(want[2*i+1])); row[0] != string(want[2*i]) || math.Abs(number(row[1])-value) > 1e-4*value {
					t.Errorf("%s, %d stripes: got %v, want %s %v", output, stripes, row, want[2*i], value)
				}
			}
		}
	}
	if ran != 8 {
		t.Errorf("%d cases ran, want 8", ran)
	}
}
