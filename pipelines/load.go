package pipelines

import (
	"context"
	"fmt"

	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/coders/edgelist"
	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/runners"
	"github.com/pegasus/pegasus/internal/store"
	"github.com/pegasus/pegasus/internal/transforms/gimv"
	"github.com/pegasus/pegasus/internal/transforms/ingest"
	"github.com/pegasus/pegasus/internal/transforms/inspect"
)

// load returns the input graph as the user means it. Edge files are imported into the work folder.
func (s *session) load(ctx context.Context) (store.View, error) {
	graph := s.source.store
	if graph != nil {
		s.graphs = append(s.graphs, graph.Ref)
	} else {
		var err error
		if graph, err = s.ingest(ctx, s.temporary(""), nil, 0); err != nil {
			return store.View{}, err
		}
		s.Delete(ctx, ingest.BatchPrefix)
	}
	view, err := s.view(ctx, graph)
	if err == nil && view.Reordered() && !s.command.anyOrder {
		s.Note(fmt.Sprintf("%s needs the nodes in the order of their ids, so it first makes a temporary copy of the store in that order", s.command.name))
		view.Ref.DropTiles()
		view, err = s.inIDOrder(ctx, view, ingest.Selection{}, nil)
	}
	s.clock(&s.summary.Seconds.Load)
	return view, err
}

// view applies the user's reading to a store, and counts the graph that results.
func (s *session) view(ctx context.Context, graph *store.Store) (store.View, error) {
	memory := s.command.memory
	if graph.Reordered() { // for the way back to the order of the ids
		memory.node += 24
	}
	if graph.Weighted && s.command.weights != noWeights && memory.entry > 0 {
		memory.entry += 8
	}
	graph, err := s.reserve(ctx, graph, memory)
	if err != nil {
		return store.View{}, err
	}
	in, view := s.task.Input, store.View{Store: graph}
	view.Unweighted = s.command.weights == noWeights || !valueOr(in.Weighted, true)
	switch {
	case view.Unweighted:
	case in.Weighted != nil && !graph.Weighted && s.source.store != nil:
		return view, fault.Inputf("%s has no weights: import it with --weighted", in.Paths[0])
	case s.command.weights == nonNegativeWeights && graph.LeastWeight < 0:
		return view, fault.Inputf("%s has a negative weight, %g, and this command needs weights of 0 or more; "+
			"--weighted=false ignores them", in.Paths[0], graph.LeastWeight)
	}
	s.summary.Nodes, s.summary.Edges = graph.Nodes, graph.Edges
	if !valueOr(in.Undirected, graph.Undirected || s.symmetric) {
		return view, nil
	}
	if view.Direction = store.Both; graph.Undirected {
		s.summary.Edges = graph.Pairs
	}
	if graph.Undirected || s.command.selective {
		return view, nil
	}
	job := s.NewJob("count-pairs")
	counts := runners.Collect[inspect.Count](job, inspect.CountEntries(job.Scope, s.matrix(view), s.command.lists))
	if err := job.Run(ctx); err != nil {
		return view, err
	}
	entries := 0
	for _, count := range *counts {
		entries += count.Entries
	}
	s.summary.Edges = entries/2 + graph.SelfLoops
	return view, nil
}

func (s *session) matrix(view store.View) gimv.Matrix {
	return gimv.NewMatrix(view, s.StripesFor(view.Manifest))
}

// ingest writes the input files as a store that is not yet committed. Its dictionary goes to idsTo, if that is set.
func (s *session) ingest(ctx context.Context, to store.Destination, idsTo *store.Destination, grid int) (*store.Store, error) {
	s.phase(runners.Reading)
	survey, err := s.scan(ctx)
	if err != nil {
		return nil, err
	}
	s.symmetric, survey.Grid = survey.Symmetric, grid
	s.phase(runners.Tiling)
	if err := runners.Keep(ctx, s.Driver, ingest.SurveyName, survey); err != nil {
		return nil, err
	}
	site := s.site(to, survey.Rows, survey.Weighted)
	if idsTo != nil {
		site.IDsTo, to.IDsIn = *idsTo, idsTo.IDsFolder()
	}
	job := s.NewJob("build")
	parts, cells := ingest.Build(job.Scope, site, survey)
	partReports, cellReports := runners.Collect[ingest.PartReport](job, parts), runners.Collect[ingest.CellReport](job, cells)
	if err := job.Run(ctx); err != nil {
		return nil, err
	}
	return to.Draft(ctx, ingest.NewManifest(to.Data, survey, *partReports, *cellReports), s.Folder.Path("manifest"))
}

// scan parses the input. It starts again with a wider kind of id if a late line needs one.
func (s *session) scan(ctx context.Context) (*ingest.Survey, error) {
	inputs, err := s.spool(ctx, ingest.BatchPrefix+"input-", s.source.files)
	if err != nil {
		return nil, err
	}
	plan, err := ingest.NewPlan(ctx, inputs, s.tiling().BatchBytes)
	if err != nil {
		return nil, err
	}
	if len(plan.Splits) == 0 {
		return nil, emptyGraph(inputs)
	}
	for _, note := range plan.Notes {
		s.Note(note)
	}
	if err := runners.Keep(ctx, s.Driver, ingest.PlanName, plan); err != nil {
		return nil, err
	}
	rules := edgelist.Rules{Kind: plan.Kind, NonNegative: s.command.weights == nonNegativeWeights}
	switch ids := s.task.Input.IDs; {
	case ids == "int":
		rules.Kind, rules.OnlyInts = coders.Signed, true
	case ids == "string":
		rules.Kind = coders.Text
	case plan.Kind == coders.Text:
		s.Note("ids are read as strings, as not all of them are plain integers")
	}
	for {
		job, folder := s.NewJob("scan-"+string(rules.Kind)), s.Folder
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
		case len(survey.Batches) == 0:
			return nil, emptyGraph(inputs)
		case survey.Comments > 0 && rules.Kind == coders.Text:
			s.Note(fmt.Sprintf("lines skipped among the rows for beginning with # or %%: %d; an id that begins so must be quoted", survey.Comments))
		}
		return survey, nil
	}
}

func emptyGraph(inputs []ingest.File) error {
	if len(inputs) > 1 {
		return fault.Inputf("the graph is empty: %s and the other files have no edges", inputs[0].Name)
	}
	return fault.Inputf("the graph is empty: %s has no edges", inputs[0].Name)
}
