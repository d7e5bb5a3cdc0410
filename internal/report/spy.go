package report

import (
	"fmt"
	"slices"

	"github.com/pegasus/pegasus/internal/store"
)

func (m *Measures) spyPlot(spy Spy) Figure {
	f := Figure{
		Title:   "The matrix in " + spy.Order + " order",
		Reading: "The same edges, with the nodes in another order. The more of it is blank, the better that order suits the graph.",
		X:       axis{Label: "target's position", Whole: true}, Y: axis{Label: "source's position", Whole: true, Falling: true}, Side: float64(m.Nodes),
	}
	switch spy.Order {
	case store.NaturalOrder:
		f.Title, f.Reading = "The matrix in the order of the ids", "Each edge is a dot at its source's row and its target's column, and darker cells hold more. Blocks on the diagonal are groups with neighbouring ids."
	case store.SlashBurnOrder:
		f.Title, f.Reading = "The matrix after SlashBurn", "Hubs come first, and the pieces that break off without them last. A thin arrow means that a few hubs hold the graph together, and a full square that none does."
	}
	width, highest, filled := float64(m.Nodes)/float64(spy.Side), slices.Max(spy.Counts), 0
	f.Series = shaded(series{Height: width})
	for i, count := range spy.Counts {
		if count == 0 {
			continue
		}
		shade, row, column := shadeOf(count, highest), i/spy.Side, i%spy.Side
		if s := &f.Series[shade]; column > 0 && spy.Counts[i-1] > 0 && shadeOf(spy.Counts[i-1], highest) == shade {
			s.Run[len(s.Run)-1] += width
		} else {
			s.Points, s.Run = append(s.Points, xy{float64(column) * width, (float64(row) + 0.5) * width}), append(s.Run, width)
		}
		filled++
	}
	f.Verdict = fmt.Sprintf("Edges lie in %s of the %d × %[2]d cells.", percent(float64(filled), float64(len(spy.Counts))), spy.Side)
	return f
}
