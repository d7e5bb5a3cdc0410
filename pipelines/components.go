package pipelines

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/pegasus/pegasus/internal/algorithms/components"
	"github.com/pegasus/pegasus/internal/runners"
	"github.com/pegasus/pegasus/internal/store"
	"github.com/pegasus/pegasus/internal/transforms/gimv"
	"github.com/pegasus/pegasus/internal/transforms/table"
)

func init() { table.RegisterFormat[uint64](labelFormat{}) }

// ComponentsOptions set up [Components].
type ComponentsOptions struct{ Steps }

// ComponentsSummary tells of a graph's components.
type ComponentsSummary struct {
	Summary
	Convergence
	Components int `json:"components"`
	// Largest is the number of nodes in the largest component.
	Largest    int        `json:"largest"`
	SizeCounts SizeCounts `json:"size_counts"`
}

// SizeCounts gives the number of components of each size.
type SizeCounts map[int]int

// MarshalJSON writes an object whose keys are in numeric order.
func (c SizeCounts) MarshalJSON() ([]byte, error) {
	text := []byte{'{'}
	for i, size := range slices.Sorted(maps.Keys(c)) {
		if i > 0 {
			text = append(text, ',')
		}
		text = fmt.Appendf(text, `"%d":%d`, size, c[size])
	}
	return append(text, '}'), nil
}

// Components writes the columns node and component: the least id that the node
// is connected to, whatever the direction of the edges.
func Components(ctx context.Context, task Task, options ComponentsOptions) (summary ComponentsSummary, err error) {
	if err := options.check(); err != nil {
		return summary, err
	}
	c := command{name: "components", settings: options.key(), table: labels, weights: noWeights}
	err = execute(ctx, task, c, &summary.Summary, func(ctx context.Context, s *session) error {
		view, err := s.load(ctx)
		if err != nil {
			return err
		}
		view.Direction = store.Forward // the kernel follows each edge both ways itself
		var histograms *[]*components.Histogram
		_, err = iteration[uint64]{
			kernel: components.Kernel{}, steps: options.Steps, columns: []string{"node", "component"}, format: labelFormat{},
			also: func(job *runners.Job, v gimv.Vector[uint64]) {
				histograms = runners.Collect[components.Histogram](job, components.Sizes(job.Scope, v))
			},
		}.run(ctx, s, view, &summary.Convergence)
		if err == nil || errors.Is(err, ErrNotConverged) {
			summary.count(*histograms)
		}
		return err
	})
	return summary, err
}

func (s *ComponentsSummary) count(histograms []*components.Histogram) {
	s.SizeCounts = SizeCounts{}
	for _, histogram := range histograms {
		for size, count := range histogram.Counts {
			s.SizeCounts[size] += count
			s.Components, s.Largest = s.Components+count, max(s.Largest, size)
		}
	}
}

// labelFormat writes values that are ranks as the ids of those nodes.
type labelFormat struct{}

func (labelFormat) Fill(ctx context.Context, s *gimv.Stripe, row int, labels []uint64, rows *table.Rows) error {
	ids, err := s.ReadIDs(ctx, s.First(row), s.First(row+1))
	if err != nil {
		return err
	}
	names := s.NewNames()
	for node, label := range labels {
		if !rows.Begin(label) {
			continue
		}
		labelIDs, at, err := names.Of(ctx, int(label))
		if err != nil {
			return err
		}
		rows.ID(&ids, node)
		rows.ID(labelIDs, at)
		rows.End()
	}
	return nil
}
