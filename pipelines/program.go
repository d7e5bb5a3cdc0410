package pipelines

import (
	"context"
	"math"
	"slices"

	"github.com/pegasus/pegasus/internal/runners"
	"github.com/pegasus/pegasus/internal/store"
	"github.com/pegasus/pegasus/internal/transforms/gimv"
)

// runProgram runs an iteration whose kernel is a program, and returns its reports in the order of the stripes.
func runProgram[V comparable, S, L, R any](ctx context.Context, s *session, view store.View,
	program gimv.Reporter[V, S, L, R], it iteration[V], ended *Convergence,
) ([]R, error) {
	reports, also := func() []R { return nil }, it.also
	it.kernel, it.finite = gimv.KernelOf(program), true
	it.also = func(job *runners.Job, v gimv.Vector[V]) {
		if reports = collectReports(job, program, v); also != nil {
			also(job, v)
		}
	}
	_, err := it.run(ctx, s, view, ended)
	return reports(), err
}

// collectReports returns a function that gives a program's reports in the order of the stripes, once the job has run.
func collectReports[V comparable, S, L, R any](job *runners.Job, program gimv.Reporter[V, S, L, R], v gimv.Vector[V]) func() []R {
	collected := runners.Collect[gimv.Reported[R]](job, gimv.Report(job.Scope, program, v))
	return func() (reports []R) {
		slices.SortFunc(*collected, func(a, b *gimv.Reported[R]) int { return a.Stripe - b.Stripe })
		for _, reported := range *collected {
			reports = append(reports, reported.Report)
		}
		return reports
	}
}

// drive runs a kernel that ends by itself, in about so many steps or more. It returns a function that gives one later job the final vector.
func drive[V comparable](ctx context.Context, s *session, view store.View, kernel gimv.Kernel[V], likely int) (func(*runners.Job) gimv.Vector[V], error) {
	driven := runners.Iteration[V]{Method: gimv.NewMethod(s.matrix(view), kernel, gimv.Stop{}), Graph: view.Manifest, MaxSteps: math.MaxInt, Likely: likely}
	state, err := driven.Run(ctx, s.Driver)
	s.clock(&s.summary.Seconds.Compute)
	return func(job *runners.Job) gimv.Vector[V] { return driven.Vector(job.Scope, s.Driver, state) }, err
}
