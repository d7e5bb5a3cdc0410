package components

import (
	"context"

	"github.com/pegasus/pegasus/internal/transforms/gimv"
)

func init() { gimv.RegisterReporter(Sized{}) }

// Sized is the program that tells each node its component's size as well as its label.
type Sized struct{}

type sizedState struct {
	Labels   []uint64
	Weighing Weighing
	Told     bool
	Giant    Component
}

type sizedTurn = gimv.Turn[Component, sizedState, WeighingLetter]

// Start leaves all to the steps.
func (Sized) Start(context.Context, *sizedTurn) error { return nil }

// Step contracts, weighs, and then reads the sizes.
func (Sized) Step(ctx context.Context, t *sizedTurn) (err error) {
	s, mail := t.State, MailOf(t, func(l *WeighingLetter) *WeighingLetter { return l })
	switch {
	case s.Labels == nil:
		var outbox []Letter
		s.Labels, outbox, t.Busy, err = Contract(ctx, t.Stripe)
		mail.Post(outbox)
	case !s.Told:
		t.Busy, s.Told = s.Weighing.Step(t.Stripe, t.Quiet, s.Labels, mail)
	default:
		giant := mail.Giant()
		for node, label := range s.Labels {
			if t.Values[node] = giant; label != giant.Label {
				t.Values[node] = Component{mail.Size(t.Stripe, label), label}
			}
		}
		*s, t.Finished = sizedState{Giant: giant}, true
	}
	t.Again = true
	return err
}

// Census is what a stripe knows of the components.
type Census struct {
	Giant  Component
	Counts map[int]int // by size, of those whose least node is in the stripe
}

// Report counts the components.
func (Sized) Report(t *sizedTurn) Census {
	census := Census{t.State.Giant, map[int]int{}}
	for node, c := range t.Values {
		if c.Label == uint64(t.First(t.From)+node) {
			census.Counts[int(c.Size)]++
		}
	}
	return census
}
