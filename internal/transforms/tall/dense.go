package tall

import (
	"context"

	"github.com/pegasus/pegasus/internal/machine"
	"github.com/pegasus/pegasus/internal/quad"
)

const squareSize = quad.Width * quad.Width

// ShareCross shares the stripe's part of Vᵀ·w. In the next round Squares has the whole, a square per panel of V.
func (t *Turn) ShareCross(ctx context.Context, v []Panel, w Panel) error {
	numbers, err := Sum(ctx, t.Stripe, squareSize*len(v), func(p Piece, sums []float64) {
		for _, panel := range v {
			for _, row := range quad.Cross(Cut(panel, p), Cut(w, p)) {
				sums = sums[copy(sums, row[:]):]
			}
		}
	})
	t.Share(numbers...)
	return err
}

// Squares returns the product that ShareCross began.
func (t *Turn) Squares() []quad.Square {
	total := t.Total()
	squares := make([]quad.Square, len(total)/squareSize)
	for i, number := range total {
		squares[i/squareSize][i/quad.Width%quad.Width][i%quad.Width] = number
	}
	return squares
}

// addProducts adds V·m to a piece of y, where m has a square per panel of V.
func addProducts(y []quad.Row, p Piece, v []Panel, m []quad.Square) {
	for i := range m {
		if m[i] != (quad.Square{}) {
			quad.AddProduct(y, Cut(v[i], p), &m[i])
		}
	}
}

// Subtract takes V·m from w, where m has a square per panel of V.
func (t *Turn) Subtract(ctx context.Context, w Panel, v []Panel, m []quad.Square) error {
	negated := make([]quad.Square, len(m))
	for i, square := range m {
		negated[i] = negated[i].Add(-1, square)
	}
	return Each(ctx, t.Stripe, func(p Piece) { addProducts(Cut(w, p), p, v, negated) })
}

var pieceBuffers machine.Pool[[]quad.Row]

// Multiply sets each panel out[j] to V·m[j]. The panels of out may be among those of V.
func (t *Turn) Multiply(ctx context.Context, out, v []Panel, m [][]quad.Square) error {
	const rowsAtOnce = 256 // those of all the panels stay in cache until every output has used them
	return Each(ctx, t.Stripe, func(whole Piece) {
		buf := pieceBuffers.Get()
		defer pieceBuffers.Put(buf)
		step := rowsAtOnce
		if len(out) == 1 {
			step = pieceRows
		}
		for p := whole; p.From < whole.To; p.From = p.To {
			p.To = min(p.From+step, whole.To)
			n := p.To - p.From
			*buf = machine.Resize(*buf, n*len(out))
			clear(*buf)
			for j := range out {
				addProducts((*buf)[j*n:][:n], p, v, m[j])
			}
			for j, panel := range out {
				copy(Cut(panel, p), (*buf)[j*n:])
			}
		}
	})
}
