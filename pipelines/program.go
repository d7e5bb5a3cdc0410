package pipelines

import (
	"context"
	"slices"

	"github.com/pegasus/pegasus/internal/runners"
	"github.com/pegasus/pegasus/internal/store"
	"github.com/pegasus/pegasus/internal/transforms/gimv"
)

// runProgram runs an iteration whose kernel is a program, and returns its reports in the order of the stripes.
func runProgram[V comparable, S, L, R any](ctx context.Context, s *session, view store.View,
	program gimv.Reporter[V, S, L, R], it iteration[V], ended *Convergence,
) (reports []R, err error) {
	collected, also := new([]*gimv.Reported[R]), it.also
	it.kernel, it.finite = gimv.KernelOf(program), true
	it.also = func(job *runners.Job, v gimv.Vector[V]) {
		if collected = runners.Collect[gimv.Reported[R]](job, gimv.Report(job.Scope, program, v)); also != nil {
			also(job, v)
		}
	}
	_, err = it.run(ctx, s, view, ended)
	slices.SortFunc(*collected, func(a, b *gimv.Reported[R]) int { return a.Stripe - b.Stripe })
	for _, reported := range *collected {
		reports = append(reports, reported.Report)
	}
	return reports, err
}
