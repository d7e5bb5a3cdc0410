package pipelines

import (
	"cmp"
	"context"
	"fmt"

	"github.com/pegasus/pegasus/internal/algorithms/lanczos"
	"github.com/pegasus/pegasus/internal/algorithms/spectral"
)

// SVDOptions set up [SVD].
type SVDOptions struct {
	// K is the number of singular triplets, by default 10. A matrix with fewer gives all.
	K int
	// Right is where to write the columns node and v1 … vk, the right singular vectors. It is a path as in [Output].
	Right string
	Solver
}

// SVDSummary tells of a matrix's top singular values.
type SVDSummary struct {
	Summary
	Cost
	SingularValues []float64 `json:"singular_values"`
	// Residuals has the larger of ‖Av − σu‖ and ‖Aᵀu − σv‖ for each.
	Residuals []float64 `json:"residuals"`
}

// SVD writes the columns node and u1 … uk: the left singular vectors, each with its largest entry
// positive. Sources are the matrix's rows, and targets its columns. It may be rectangular.
func SVD(ctx context.Context, task Task, options SVDOptions) (summary SVDSummary, err error) {
	solver, err := options.solver(cmp.Or(options.K, defaultVectors), lanczos.Singular)
	if err != nil {
		return summary, err
	}
	c := command{name: "svd", settings: fmt.Sprint(solver), second: options.Right, plots: true}
	err = execute(ctx, task, c, &summary.Summary, func(ctx context.Context, s *session) error {
		view, err := s.load(ctx)
		if err != nil {
			return err
		}
		if err := s.fit(ctx, &solver, &view); err != nil {
			return err
		}
		s.plots.vectors = solver.K
		found, err := runMethod(ctx, s, view, spectral.Vectors{Solver: solver},
			s.delivered(view, 0, solver.Extents[0], numbered("u", solver.K)...), s.delivered(view, 1, solver.Extents[1], numbered("v", solver.K)...))
		if err != nil {
			return err
		}
		s.plotSpectrum(solver, found.Report)
		summary.SingularValues, summary.Residuals = found.Report.Values, found.Report.Residuals
		return summary.ended(solver, found.Report, found.Passes)
	})
	return summary, err
}

// HITSOptions set up [HITS]. The default Tolerance is 1e-10, and the default Basis 8.
type HITSOptions struct{ Solver }

// HITSSummary tells of hubs and authorities.
type HITSSummary struct {
	Summary
	Cost
	SingularValue float64 `json:"singular_value"`
	Residual      float64 `json:"residual"`
}

// HITS writes the columns node, hub and authority: the top left and right singular vectors, each of length 1.
// A good hub points to good authorities, and a good authority is pointed to by good hubs.
func HITS(ctx context.Context, task Task, options HITSOptions) (summary HITSSummary, err error) {
	options.Tolerance = cmp.Or(options.Tolerance, new(1e-10))
	solver, err := options.solver(1, lanczos.Singular)
	if err != nil {
		return summary, err
	}
	solver.Single = true
	c := command{name: "hits", settings: fmt.Sprint(solver), weights: nonNegativeWeights}
	err = execute(ctx, task, c, &summary.Summary, func(ctx context.Context, s *session) error {
		view, err := s.load(ctx)
		if err != nil {
			return err
		}
		if err := s.fit(ctx, &solver, &view); err != nil {
			return err
		}
		found, err := runMethod(ctx, s, view, spectral.HITS{Solver: solver}, s.delivered(view, 0, view.Nodes, "node", "hub", "authority"))
		if err != nil {
			return err
		}
		summary.SingularValue, summary.Residual = found.Report.Values[0], found.Report.Residuals[0]
		return summary.ended(solver, found.Report, found.Passes)
	})
	return summary, err
}
