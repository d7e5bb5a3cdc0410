// Package evidence reads what is known of some nodes: a label each, or a prior for each state. The file
// may be as long as the graph, so only workers read all of it, and each stripe keeps the rows of its own nodes.
package evidence

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/coders/edgelist"
	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/store"
	"github.com/pegasus/pegasus/internal/transforms/ingest"
)

// MaxStates bounds the classes, since a message has a number for each.
const MaxStates = 1024

// File has a node at the start of each row.
type File struct {
	ingest.Records
	Fields int
	Label  int      // the column of the labels; 0 if all further columns are priors
	States []string // for priors, their header if they have one, until the caller settles them
	Counts []int    // from the Census: the rows with each state as their label, or those of priors
}

var labelNames = []string{"label", "class", "target", "category", "community", "group"}

// Labels works out the layout of a file of labels. Their column is a name, a number from 1, or empty. It also returns a note.
func Labels(ctx context.Context, input ingest.File, column string, graph *store.Store) (File, string, error) {
	sample, err := ingest.SampleRecords(ctx, input)
	if err != nil {
		return File{}, "", err
	}
	first := sample.Rows[0]
	f := File{Fields: len(first), Label: sample.Column(labelNames...)}
	header, err := beginsWithHeading(ctx, sample, graph)
	header = header || (sample.NamesNodes() && f.Label > 0)
	if !header && slices.ContainsFunc(sample.Rows, func(row []string) bool { return len(row) == 2 }) { // the first label may be blank
		f.Fields = max(f.Fields, 2)
	}
	if number, notNumber := strconv.Atoi(column); notNumber == nil {
		f.Label = number - 1
	} else if column != "" {
		f.Label, header = sample.Column(column), true
	} else if !header || f.Label < 1 {
		f.Label = f.Fields - 1
	}
	switch {
	case err != nil:
		return f, "", err
	case f.Fields < 2:
		return f, "", fault.Inputf("%s:%d: a row must have a node and its label", input.Name, sample.Lines[0])
	case f.Label < 1 || f.Label >= f.Fields:
		return f, "", fault.Inputf("%s:%d: --label-column names %q, which is not a column after the node's", input.Name, sample.Lines[0], column)
	}
	f.Records = ingest.Records{Path: input.Path, Name: input.Name, Records: sample.Layout(header)}
	note := fmt.Sprintf("%s: labels from column %d", input.Name, f.Label+1)
	if header {
		note += fmt.Sprintf(", headed %q", first[f.Label])
	}
	return f, note, nil
}

// Priors works out the layout of a file of priors.
func Priors(ctx context.Context, input ingest.File, graph *store.Store) (File, error) {
	sample, err := ingest.SampleRecords(ctx, input)
	if err != nil {
		return File{}, err
	}
	first := sample.Rows[0]
	header, err := beginsWithHeading(ctx, sample, graph)
	header = (header && (graph.IDs != coders.Text || sample.NamesNodes())) || !allNumbers(first[1:])
	f := File{Records: ingest.Records{Path: input.Path, Name: input.Name, Records: sample.Layout(header)}, Fields: len(first)}
	if header {
		f.States = first[1:]
	}
	if err == nil && (f.Fields < 3 || f.Fields > MaxStates+1) {
		err = fault.Inputf("%s:%d: a row must have a node and a prior for each of 2 to %d states", input.Name, sample.Lines[0], MaxStates)
	}
	return f, cmp.Or(err, distinct(input.Name, f.States))
}

// beginsWithHeading reports whether the first field is a word that is none of the graph's nodes.
func beginsWithHeading(ctx context.Context, sample edgelist.Sample, graph *store.Store) (bool, error) {
	_, found, err := graph.Rank(ctx, sample.Rows[0][0])
	return !found && !edgelist.IsNumber(sample.Rows[0][0]), err
}

func allNumbers(fields []string) bool {
	return !slices.ContainsFunc(fields, func(field string) bool { return !edgelist.IsNumber(field) })
}

func distinct(file string, states []string) error {
	for i, state := range states {
		if slices.Index(states, state) < i {
			return fault.Inputf("%s names the state %q twice", file, state)
		}
	}
	return nil
}

// Settle completes the file with its states: those that the potential names, or else its own in order, or else numbers from 0.
func (f *File) Settle(census *Census, potential *Potential) error {
	switch {
	case f.Label > 0 && potential != nil && potential.States != nil:
		f.States = potential.States
	case f.Label > 0:
		f.States = census.classes()
	case f.States == nil && potential != nil && len(potential.States) == f.Fields-1:
		f.States = potential.States
	case f.States == nil:
		for state := range f.Fields - 1 {
			f.States = append(f.States, strconv.Itoa(state))
		}
	}
	if f.Counts = []int{census.Rows}; f.Label > 0 {
		f.Counts = make([]int, len(f.States))
	}
	for _, class := range census.classes() {
		state := slices.Index(f.States, class)
		if state < 0 {
			return fault.Inputf("%s has the label %q, which is not a state of %s", f.Name, class, potential.Name)
		}
		f.Counts[state] = census.Labels[class]
	}
	switch {
	case census.Rows == 0:
		return fault.Inputf("%s has nothing below its header", f.Name)
	case len(f.States) < 2:
		return fault.Inputf("%s has only the label %q, and two or more are needed; for the nodes closest to one set, use rwr", f.Name, f.States[0])
	case potential != nil:
		return potential.arrange(f)
	}
	return nil
}
