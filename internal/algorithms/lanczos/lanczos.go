// Package lanczos finds the top eigenpairs of a symmetric matrix, or singular triplets of any, by block Lanczos.
//
// Each iteration multiplies the newest panel P of an orthonormal basis V, and makes the result the next panel:
//
//	A·P = V·C + Q·R
//
// C and R fill in the small matrix T = VᵀAV. Its eigenpairs (θ, y) give Ritz pairs (θ, V·y), whose residuals are the
// lengths of R·y. For singular values the panels lie on the two sides of A by turns, and T is decomposed by SVD. That
// is Golub and Kahan's method, which never squares the matrix. A full basis restarts from its best Ritz vectors.
//
// Four random vectors find at most four copies of a repeated value. So when four are found, the converged pairs
// are set aside and the search starts again orthogonal to them, until it finds fewer.
package lanczos

import (
	"context"
	"slices"

	"github.com/pegasus/pegasus/internal/quad"
	"github.com/pegasus/pegasus/internal/transforms/tall"
)

// Wanted says which pairs are the top ones.
type Wanted int

// All but Singular need a symmetric matrix.
const (
	Magnitude Wanted = iota // of equal magnitudes, the positive value comes first
	Largest
	Singular
)

// Solver is a problem, and how to go about it.
type Solver struct {
	Operator      tall.Operator
	Wanted        Wanted
	K             int     // at most the lesser extent
	Extents       [2]int  // the rows and the columns of the matrix
	Tolerance     float64 // on each residual, as a share of the largest wanted magnitude
	MaxIterations int     // it still goes on until there are K pairs
	Exactly       bool    // converging does not end it
	Basis         int     // the most vectors on a side before a restart; 0 for the default
	Single        bool    // it searches along one vector, from StartFrom, and not four
	Seed          uint64
}

// block returns the columns in a full panel.
func (s Solver) block() int {
	if s.Single {
		return 1
	}
	return quad.Width
}

// NodeBytes returns the most memory that the solver takes for each node.
func (s Solver) NodeBytes() int {
	panels := (min(s.basis(), max(s.Extents[0], s.Extents[1]))+s.block()-1)/s.block() + tall.PanelsFor(s.K)
	if s.Wanted == Singular {
		panels *= 2
	}
	const working = 3
	return (panels + working) * quad.Width * 8
}

// Result is what is known of the top pairs.
type Result struct {
	Values, Residuals []float64
	Iterations        int
	Converged         bool
	Symmetrised       bool
}

// State is a solver's progress. In the end Found has the vectors, on the left side alone unless they are singular.
type State struct {
	Result
	Found [2]tall.Basis
	Done  bool

	Phase     phase
	Panels    []panel
	Couplings [][]quad.Square // T: [j][i] is Vᵢᵀ·A·Vⱼ, for i ≤ j
	Next      tall.Orthonormal
	NextSide  tall.Side
	Norm      float64 // a lower bound on that of the matrix
	Settled   bool    // no pair was open when T was last decomposed
	Unchecked int     // the work since T was last decomposed
}

// panel is one of the basis, apart from those set aside. All but the last have been multiplied.
type panel struct {
	Name    int
	Side    tall.Side
	Columns int
}

type phase int

const (
	starting phase = iota
	surveying
	multiplying
	projecting
	orthonormalising
)

// StartFrom takes the place of the first round, for a search along one vector: the first column of x, on the right side.
// It finds only those eigenvectors, and only that part of an eigenspace, in which x has a share.
func (s Solver) StartFrom(ctx context.Context, t *tall.Turn, state *State, x tall.Panel) error {
	return s.extend(ctx, t, state, tall.Right, s.block(), x, tall.Product{})
}

// Round does all that can be done before the next shuffle.
func (s Solver) Round(ctx context.Context, t *tall.Turn, state *State) (done bool, err error) {
	switch state.Phase {
	case starting:
		state.Phase = surveying
		return false, t.ShareSurvey(ctx)
	case surveying:
		if state.Symmetrised, err = t.Surveyed(); err != nil {
			return false, err
		}
		return false, s.startAtRandom(ctx, t, state)
	case multiplying:
		return false, s.receive(ctx, t, state)
	case projecting:
		return false, s.project(ctx, t, state)
	default:
		v, err := state.basis(state.NextSide).Fetch(ctx, t)
		if err != nil {
			return false, err
		}
		if ready, err := state.Next.Continue(ctx, t, v); err != nil || !ready {
			return false, err
		}
		if err := state.admit(ctx, t); err != nil {
			return false, err
		}
		return s.decide(ctx, t, state)
	}
}

// startAtRandom starts on the narrower side, which then runs out of room first.
func (s Solver) startAtRandom(ctx context.Context, t *tall.Turn, state *State) error {
	side := tall.Left
	if s.Extents[tall.Right] < s.Extents[tall.Left] {
		side = tall.Right
	}
	return s.extend(ctx, t, state, side, s.block(), nil, tall.Product{})
}

// send begins the product with the newest panel.
func (s Solver) send(ctx context.Context, t *tall.Turn, state *State) error {
	p, err := state.fetchNewest(ctx, t)
	if err != nil {
		return err
	}
	state.Phase = multiplying
	return s.Operator.Send(ctx, t, state.newest().Side, p)
}

// receive takes from A·P the parts that T knows of already.
func (s Solver) receive(ctx context.Context, t *tall.Turn, state *State) error {
	newest, last := state.newest(), len(state.Panels)-1
	p, err := state.fetchNewest(ctx, t)
	if err != nil {
		return err
	}
	w, err := s.Operator.Receive(ctx, t, newest.Side, p)
	if err != nil {
		return err
	}
	state.Iterations++
	var coupled tall.Basis
	var known tall.Product
	for i, coupling := range state.Couplings[last] {
		if coupling != (quad.Square{}) {
			coupled, known.M = append(coupled, state.Panels[i].Name), append(known.M, coupling)
		}
	}
	if known.V, err = coupled.Fetch(ctx, t); err != nil {
		return err
	}
	if s.Wanted == Singular {
		return s.extend(ctx, t, state, newest.Side.Other(), newest.Columns, w, known)
	}
	state.Phase, state.Next.Q = projecting, w
	return t.ShareCross(ctx, []tall.Panel{p}, w, known)
}

// project takes away the part along P itself. Only rounding is then left along V, so one sweep of V mostly does.
func (s Solver) project(ctx context.Context, t *tall.Turn, state *State) error {
	p, err := state.fetchNewest(ctx, t)
	if err != nil {
		return err
	}
	own, last := t.Squares(), len(state.Panels)-1
	state.Couplings[last][last], state.Norm = own[0], max(state.Norm, own[0].Norm()/2)
	return s.extend(ctx, t, state, tall.Left, state.newest().Columns, state.Next.Q, tall.Product{V: []tall.Panel{p}, M: own})
}

// extend begins to make x, less a product, the next panel, with as many of the columns as its side has room for.
func (s Solver) extend(ctx context.Context, t *tall.Turn, state *State, side tall.Side, columns int, x tall.Panel, less tall.Product) error {
	v, err := state.basis(side).Fetch(ctx, t)
	if err != nil {
		return err
	}
	room := s.Extents[side] - len(state.Values) - len(state.columnsOn(side, len(state.Panels)))
	state.Phase, state.NextSide = orthonormalising, side
	state.Next = tall.Orthonormal{Columns: min(columns, room), Extent: s.Extents[side], Scale: state.Norm, Seed: s.Seed}
	return state.Next.Begin(ctx, t, v, x, less)
}

// admit adds the finished panel to the basis, and its coefficients to T.
func (state *State) admit(ctx context.Context, t *tall.Turn) error {
	next, last := state.Next, len(state.Panels)-1
	couplings := make([]quad.Square, last+2)
	if last >= 0 {
		c := next.C[len(state.Found[state.NextSide]):]
		for i, p := range state.Panels {
			if p.Side == state.NextSide {
				state.Couplings[last][i], c = state.Couplings[last][i].Add(1, c[0]), c[1:]
			}
		}
		couplings[last], state.Norm = next.R.T(), max(state.Norm, next.R.Norm()/2)
	}
	var name tall.Basis
	if err := name.Shelve(ctx, t, next.Q); err != nil {
		return err
	}
	state.Panels, state.Couplings = append(state.Panels, panel{name[0], state.NextSide, next.Columns}), append(state.Couplings, couplings)
	state.Next = tall.Orthonormal{}
	return nil
}

func (state *State) newest() panel { return state.Panels[len(state.Panels)-1] }

func (state *State) fetchNewest(ctx context.Context, t *tall.Turn) (tall.Panel, error) {
	panels, err := tall.Basis{state.newest().Name}.Fetch(ctx, t)
	if err != nil {
		return nil, err
	}
	return panels[0], nil
}

// basis returns all the panels on a side, those set aside first.
func (state *State) basis(side tall.Side) tall.Basis {
	names := slices.Clone(state.Found[side])
	for _, p := range state.Panels {
		if p.Side == side {
			names = append(names, p.Name)
		}
	}
	return names
}

// column is a vector of the basis.
type column struct{ panel, at int }

// columnsOn returns the vectors that the first so many panels have on a side.
func (state *State) columnsOn(side tall.Side, panels int) (columns []column) {
	for i, p := range state.Panels[:panels] {
		for at := 0; at < p.Columns && p.Side == side; at++ {
			columns = append(columns, column{i, at})
		}
	}
	return columns
}
