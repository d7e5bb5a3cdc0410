package pipelines

import (
	"context"

	"github.com/pegasus/pegasus/internal/algorithms/degree"
	"github.com/pegasus/pegasus/internal/transforms/element"
	"github.com/pegasus/pegasus/internal/transforms/gimv"
	"github.com/pegasus/pegasus/internal/transforms/table"
)

func init() { element.RegisterBoxed(degreeTable{}) }

// DegreeSummary tells of a graph's degrees.
type DegreeSummary struct {
	Summary
	MaxDegree int `json:"max_degree"`
}

// Degree writes the columns node, in, out and degree: the number of distinct
// neighbours along in-edges, along out-edges, and either way. Counting and
// writing are one pass, whose time is reported as compute.
func Degree(ctx context.Context, task Task) (summary DegreeSummary, err error) {
	err = execute(ctx, task, command{name: "degree", weights: noWeights}, &summary.Summary, func(ctx context.Context, s *session) error {
		view, err := s.load(ctx)
		if err != nil {
			return err
		}
		highest, err := s.writeSource(ctx, []string{"node", "in", "out", "degree"}, degreeTable{table.Stripes{Matrix: s.matrix(view)}})
		summary.MaxDegree = int(highest)
		summary.Seconds.Compute, summary.Seconds.Write = summary.Seconds.Write, 0
		return err
	})
	return summary, err
}

type degreeTable struct{ table.Stripes }

func (t degreeTable) Open(ctx context.Context, shard int) (table.Fill, error) {
	return t.ByRow(ctx, shard, fillDegrees)
}

func fillDegrees(ctx context.Context, s *gimv.Stripe, row int, rows *table.Rows) error {
	counts, err := degree.Count(ctx, s, row)
	if err != nil {
		return err
	}
	return rows.PerNode(ctx, s, row, func(node int) uint64 { return counts.Either[node] }, func(node int) {
		rows.Count(counts.In[node])
		rows.Count(counts.Out[node])
		rows.Count(counts.Either[node])
	})
}
