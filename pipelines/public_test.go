package pipelines

import (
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

	Strong        int `json:"strong_components"`
	LargestStrong int `json:"largest_strong"`
	Triangles     int `json:"triangles"`
	MaxCore       int `json:"max_core"`
	InFiveCore    int `json:"nodes_in_5_core"`

	Eigenvalues    []float64 `json:"eigenvalues"`
	SingularValues []float64 `json:"singular_values"`

	WingWidth float64 `json:"wing_width"`

	PairsWithin       []uint64 `json:"undirected_pairs_within"`
	EffectiveDiameter float64  `json:"undirected_effective_diameter"`
	AverageDistance   float64  `json:"undirected_average_distance"`
}

func forPublicGraphs(t *testing.T, check func(t *testing.T, want expected, text, store Task)) {
	t.Helper()
	paths := testenv.Must(filepath.Glob(testenv.Shared(t, "expected", "*.json")))
	if len(paths) == 0 {
		t.Fatal("there are no expected figures")
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".json")
		t.Run(name, func(t *testing.T) {
			var want expected
			testenv.Check(t, json.Unmarshal(testenv.Must(os.ReadFile(path)), &want))
			text := on(testenv.Shared(t, "data", "graphs", "*"+name+"*"))
			if strings.Contains(name, "powergrid") { // Its header says "sym", and the figures are for the edges as listed.
				text.Input.Undirected = new(false)
			}
			check(t, want, text, on(imported(t, text)))
		})
	}
}

func TestPublicGraphs(t *testing.T) {
	forPublicGraphs(t, func(t *testing.T, want expected, text, store Task) {
		first := want.checkPageRank(t, text)
		for _, stripes := range []int{3, 8} {
			for id, score := range want.checkPageRank(t, store.running(Run{Stripes: stripes})) {
				if math.Abs(score-first[id]) > 1e-12*score {
					t.Fatalf("%d stripes give node %s %v, and one gives %v", stripes, id, score, first[id])
				}
			}
		}
		for _, task := range []Task{text, store.running(Run{Stripes: 3}), store.running(Run{Stripes: 8})} {
			got := testenv.Must(Components(t.Context(), task, ComponentsOptions{}))
			if got.Components != want.Components || got.Largest != want.Largest || got.Nodes != want.Nodes || got.Edges != want.Edges {
				t.Errorf("%d stripes: got %+v", task.Run.Stripes, got)
			}
		}
	})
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
