package ingest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/coders/moment"
	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/radix"
	"github.com/pegasus/pegasus/internal/scratch"
)

// SurveyName is where the driver puts the Survey in the work folder before Build.
const SurveyName = BatchPrefix + "survey"

// Survey is what a scan found.
type Survey struct {
	Batches     []string   // in the order of the input
	Bounds      coders.IDs // the least id of each part of the dictionary but the first
	Rows        int
	Weighted    bool
	LeastWeight float64
	Comments    int // comment lines among the rows
	Symmetric   bool
	Grid        int    // as in store.ChooseLayout
	Shape       []int  // of a matrix that is not square
	Slabs       []Slab // of a tensor: one for each part of the dictionary
	Times       moment.Span
}

// Rescan says that the scan must be repeated with a wider kind of id.
type Rescan struct {
	Kind   coders.IDKind
	Reason string
}

// partLoad is the number of batch ids that one part of the dictionary is merged from.
const partLoad = 1 << 20

// NewSurvey sums up the reports of a scan. It returns the first faulty line of
// the input as an error, or as a Rescan if wider ids would mend it. A load of 0 means partLoad.
func NewSurvey(plan *Plan, kind coders.IDKind, reports []*BatchReport, load int) (*Survey, *Rescan, error) {
	slices.SortFunc(reports, func(a, b *BatchReport) int { return cmp.Or(a.Split-b.Split, a.Part-b.Part) })
	survey := &Survey{Weighted: plan.Weighted, LeastWeight: math.Inf(1), Symmetric: plan.Symmetric}
	if plan.Shape != nil && plan.Shape[0] != plan.Shape[1] && kind == coders.Signed {
		survey.Shape = plan.Shape
	}
	lines, current, entries := 0, -1, make([]int, len(plan.Sources))
	for _, report := range reports {
		index := plan.Splits[report.Split].Source
		source := plan.Sources[index]
		if index != current {
			lines, current = source.Dialect.SkipLines, index
		}
		if report.Fault != nil {
			err := Blame(source.Name, lines, report.Fault)
			if report.Fault.Needs == "" {
				return nil, nil, err
			}
			return nil, &Rescan{report.Fault.Needs, fmt.Sprintf("%v, so all ids are read as %s", err, report.Fault.Needs)}, nil
		}
		lines, entries[index] = lines+report.Lines, entries[index]+report.Entries
		if report.IDs > 0 {
			survey.Batches = append(survey.Batches, batchName(kind, report.Split, report.Part))
		}
		survey.Rows += report.Rows
		survey.Times = survey.Times.With(report.Times)
		survey.Comments += report.Comments
		survey.LeastWeight = min(survey.LeastWeight, report.LeastWeight)
	}
	for i, source := range plan.Sources {
		if err := source.Dialect.Matrix.CheckCount(entries[i]); err != nil {
			return nil, nil, fault.Inputf("%s: %w", source.Name, err)
		}
	}
	if math.IsInf(survey.LeastWeight, 1) {
		survey.Weighted, survey.LeastWeight = false, 1
	}
	if plan.Tuple.Modes > 0 {
		survey.cutSlabs(kind, reports)
	} else {
		survey.Bounds = chooseBounds(kind, reports, cmp.Or(load, partLoad))
	}
	return survey, nil, nil
}

// sampleLoads returns the distinct ids of the samples, and what each stands for.
func sampleLoads(kind coders.IDKind, reports []*BatchReport) (coders.IDs, []int) {
	all := coders.IDs{Kind: kind}
	var stands []int // the number of its batch's ids that each sample stands for
	for _, report := range reports {
		all.Append(report.Sample)
		for range report.Sample.Len() {
			stands = append(stands, report.IDs/report.Sample.Len())
		}
	}
	samples, positions := numberIDs(new(radix.Numberer), all)
	loads := make([]int, samples.Len())
	for i, position := range positions {
		loads[position] += stands[i]
	}
	return samples, loads
}

// chooseBounds cuts the ids into ranges of about equal load, none of them empty.
func chooseBounds(kind coders.IDKind, reports []*BatchReport, load int) coders.IDs {
	samples, loads := sampleLoads(kind, reports)
	bounds, sum := coders.IDs{Kind: kind}, 0
	for i := range loads {
		if sum >= load {
			bounds.Append(samples.Slice(i, i+1))
			sum = 0
		}
		sum += loads[i]
	}
	return bounds
}

// Release frees the batches of a scan that will not be built.
func Release(folder scratch.Folder, kind coders.IDKind, reports []*BatchReport) {
	for _, report := range reports {
		name := batchName(kind, report.Split, report.Part)
		folder.Release(name + "-ids")
		folder.Release(name + "-edges")
	}
}
