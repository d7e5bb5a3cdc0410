package pipelines

import (
	"context"
	"fmt"

	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/coders/edgelist"
	"github.com/pegasus/pegasus/internal/coders/moment"
	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/runners"
	"github.com/pegasus/pegasus/internal/transforms/ingest"
)

// plan reads the first rows of each input file, and says what they show.
func (s *session) plan(ctx context.Context, batchBytes int64) (*ingest.Plan, error) {
	inputs, err := s.spool(ctx, ingest.BatchPrefix+"input-", s.source.files)
	if err != nil {
		return nil, err
	}
	plan, err := ingest.NewPlan(ctx, inputs, batchBytes)
	if err != nil {
		return nil, err
	}
	if len(plan.Splits) == 0 {
		return nil, s.empty()
	}
	for _, note := range plan.Notes {
		s.Note(note)
	}
	return plan, runners.Keep(ctx, s.Driver, ingest.PlanName, plan)
}

// scan parses the input. It starts again with a wider kind of id if a late line needs one. Without bins, of timed tuples it only measures the times.
func (s *session) scan(ctx context.Context, plan *ingest.Plan, bins moment.Bins) (*ingest.Survey, error) {
	name := "scan-"
	if bins != (moment.Bins{}) {
		name = "scan-binned-"
	}
	rules := edgelist.Rules{Kind: plan.Kind, Bins: bins, NonNegative: s.command.weights == nonNegativeWeights}
	switch ids := s.task.Input.IDs; {
	case ids == "int":
		rules.Kind, rules.OnlyInts = coders.Signed, true
	case ids == "string":
		rules.Kind = coders.Text
	case plan.Kind == coders.Text && plan.Tuple.Modes == 0:
		s.Note("ids are read as strings, as not all of them are plain integers")
	}
	for {
		job, folder := s.NewJob(name+string(rules.Kind)), s.Folder
		folder.Limits.MaxThreads = s.tiling().Threads
		reports := runners.Collect[ingest.BatchReport](job, ingest.Scan(job.Scope, folder, plan, rules))
		if err := job.Run(ctx); err != nil {
			return nil, err
		}
		survey, rescan, err := ingest.NewSurvey(plan, rules.Kind, *reports, s.tiling().PartLoad)
		switch {
		case err != nil:
			return nil, err
		case rescan != nil:
			s.Note(rescan.Reason)
			ingest.Release(s.Folder, rules.Kind, *reports)
			rules.Kind = rescan.Kind
			continue
		case len(survey.Batches) == 0 && !survey.Times.Any:
			return nil, s.empty()
		case survey.Comments > 0 && rules.Kind == coders.Text:
			s.Note(fmt.Sprintf("lines skipped among the rows for beginning with # or %%: %d; an id that begins so must be quoted", survey.Comments))
		}
		return survey, nil
	}
}

func (s *session) empty() error {
	inputs, whole, parts := s.source.files, "graph", "edges"
	if s.command.tuples != nil {
		whole, parts = "tensor", "entries"
	}
	if len(inputs) > 1 {
		return fault.Inputf("the %s is empty: %s and the other files have no %s", whole, inputs[0].Name, parts)
	}
	return fault.Inputf("the %s is empty: %s has no %s", whole, inputs[0].Name, parts)
}
