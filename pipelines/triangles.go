package pipelines

import (
	"context"

	"github.com/pegasus/pegasus/internal/algorithms/triangles"
	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
	"github.com/pegasus/pegasus/internal/transforms/gimv"
	"github.com/pegasus/pegasus/internal/transforms/table"
)

func init() { table.RegisterFormat[triangles.Node](triangleFormat{}) }

// TrianglesOptions set up [Triangles].
type TrianglesOptions struct {
	// Method is how to count. There is one, "exact".
	Method string
}

// TrianglesSummary tells of a graph's triangles.
type TrianglesSummary struct {
	Summary
	Triangles int `json:"triangles"`
}

// Triangles writes the columns node, triangles and clustering. Triangles ignore direction. The clustering coefficient is
// the number of directed edges among a node's k distinct neighbours over k(k − 1), or 0 if k < 2. Self-loops are ignored.
func Triangles(ctx context.Context, task Task, options TrianglesOptions) (summary TrianglesSummary, err error) {
	if options.Method != "" && options.Method != "exact" {
		return summary, fault.Inputf("--method is exact, not %q", options.Method)
	}
	c := command{name: "triangles", weights: noWeights, lists: adjacency.TwoWay}
	err = execute(ctx, task, c, &summary.Summary, func(ctx context.Context, s *session) error {
		view, err := s.load(ctx)
		if err != nil {
			return err
		}
		reports, err := runProgram(ctx, s, view, triangles.Program{}, iteration[triangles.Node]{
			columns: []string{"node", "triangles", "clustering"}, format: triangleFormat{},
		}, new(Convergence))
		var sum triangles.Node
		for _, report := range reports {
			sum = sum.Plus(report)
		}
		if summary.Triangles = int(sum.Triangles / 3); sum.Triangles > 0 && sum.Mutual == 0 {
			s.Note("no side of a triangle is linked both ways, so clustering is at most 0.5; pass --undirected if edges have no direction")
		}
		return err
	})
	return summary, err
}

type triangleFormat struct{}

func (triangleFormat) Fill(ctx context.Context, s *gimv.Stripe, row int, nodes []triangles.Node, rows *table.Rows) error {
	return rows.PerNode(ctx, s, row, func(i int) uint64 { return nodes[i].Triangles }, func(i int) {
		rows.Count(nodes[i].Triangles)
		rows.Float(nodes[i].Clustering())
	})
}
