package components

import "github.com/pegasus/pegasus/internal/transforms/gimv"

// Letter is the mail from one stripe to another, for a program that labels a part of the graph.
type Letter struct{ Lists [listKinds]list }

// Link says that the receiver's node is connected to the one with the given rank.
func (l *Letter) Link(offset int, rank uint64) { l.Lists[links].Add(offset, rank) }

// Merge is a later step of the kernel, for a program that has done the work of the first. It updates
// labels, and asked, which starts empty. It returns a letter for each stripe, and the residual.
func Merge(s *gimv.Stripe, labels []uint64, inbox []Letter, asked *[][]uint32) (outbox []Letter, residual int) {
	partials := make([]partial, len(inbox))
	for from := range inbox {
		partials[from] = partial{From: from, Lists: inbox[from].Lists[:]}
	}
	segments := gimv.Segments(s, &labels)
	next := merge(s, segments, partials)
	for i, segment := range next.Segments {
		copy(segments[i], segment)
	}
	outbox = make([]Letter, len(inbox))
	for _, letter := range next.Mail {
		copy(outbox[letter.To].Lists[:], letter.Lists)
	}
	if *asked == nil {
		*asked = questionsIn(s, nil)
	}
	residual, *asked = unsettled(next.Mail, *asked), questionsIn(s, next.Mail)
	return outbox, residual
}
