package table

import (
	"context"

	"github.com/pegasus/pegasus/internal/transforms/element"
)

func init() { element.RegisterBoxed(Literal{}) }

// Literal is the Source of a small table that the driver has. A row is some texts and then a number.
type Literal struct {
	Texts   [][]string
	Numbers []float64
}

// Shards returns 1.
func (Literal) Shards() int { return 1 }

// Chunks returns 1.
func (Literal) Chunks(int) int { return 1 }

// Open returns the rows in their order, all with one key.
func (l Literal) Open(context.Context, int) (Fill, error) {
	return func(_ int, rows *Rows) error {
		for i := 0; i < len(l.Texts) && rows.Begin(0); i++ {
			for _, text := range l.Texts[i] {
				rows.Text(text)
			}
			rows.Float(l.Numbers[i])
			rows.End()
		}
		return nil
	}, nil
}
