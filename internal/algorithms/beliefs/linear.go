package beliefs

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/pegasus/pegasus/internal/fault"
)

// linear solves for B, the beliefs less 1/k, given E, the priors less 1/k. With H the potential
// scaled to rows of sum 1 and less 1/k, A the links and D the degrees, FaBP is
//
//	B = E + A·B·G − D·B·H·G, where G = (I − H²)⁻¹·H
//
// (Koutra et al. 2011 for two states, and Gatterbauer et al. 2015). In the eigenvectors of H that is k − 1
// separate systems, and a node publishes a number for each. Jacobi's iteration solves them.
//
// Diffusion holds the known nodes at E, and gives each other node keep × the mean of its
// neighbours. Chebyshev's iteration solves that. So that no class wins by its size, the mean of all is then taken away.
type linear struct {
	*run
	axes      [][]float64 // the eigenvectors
	strengths []float64   // their eigenvalues
}

const (
	keep     = 0.98
	diverged = 1e9 // a change of FaBP's that no convergent run has
)

// CheckLinear fails for a potential that FaBP is not defined for.
func CheckLinear(potential [][]float64, undirected bool) error {
	if !blend(potential, 0.5).evenRows() || !(undirected || symmetric(potential)) {
		return fault.Inputf("fabp needs a symmetric potential whose rows have equal sums; bp takes any")
	}
	return nil
}

func newLinear(r *run) (*linear, error) {
	q := blend(r.Potential, 0.5)
	m, k, scale := &linear{run: r}, q.k, 1/sum(q.row(0))
	// Helmert's vectors span all that sums to 0. If the potential treats all states alike, any such are its eigenvectors.
	axes := mat.NewDense(k-1, k, nil)
	for i := 1; i < k; i++ {
		length := math.Sqrt(float64(i * (i + 1)))
		for state := range i {
			axes.Set(i-1, state, 1/length)
		}
		axes.Set(i-1, i, -float64(i)/length)
		m.strengths = append(m.strengths, q.entries[0]-q.entries[1])
	}
	if !q.uniform() {
		var within, vectors, turned mat.Dense
		var eigen mat.EigenSym
		within.Product(axes, mat.NewDense(k, k, q.entries), axes.T())
		if !eigen.Factorize(mat.NewSymDense(k-1, mat.DenseCopyOf(&within).RawMatrix().Data), true) {
			return nil, errors.New("the eigenvalues of the potential did not converge")
		}
		eigen.VectorsTo(&vectors)
		turned.Mul(vectors.T(), axes)
		m.strengths, axes = eigen.Values(nil), &turned
	}
	for i := range m.strengths {
		if m.axes, m.strengths[i] = append(m.axes, axes.RawRowView(i)), m.strengths[i]*scale; r.Method == FaBP && math.Abs(m.strengths[i]) > 1-1e-12 {
			return nil, r.tooStrong()
		}
	}
	return m, nil
}

func (r *run) tooStrong() error {
	k, safe := float64(len(r.Potential)), 1/r.State.Report.Bound
	return fault.Inputf("the potential is too strong for fabp to converge on this graph: a --homophily between %.6g and %.6g is sure to, and bp takes any",
		max((1-(k-1)*safe)/k, 0), (1+(k-1)*safe)/k)
}

// addPriors adds E to the numbers of the stripe's tile row i, or with replace puts it in their place.
func (m *linear) addPriors(i int, numbers []float64, replace bool) {
	m.eachPrior(i, func(node int, prior []float64) {
		own := numbers[node*len(m.axes):][:len(m.axes)]
		if replace {
			clear(own)
		}
		for c, axis := range m.axes {
			for state, share := range prior {
				own[c] += float64(axis[state] * share)
			}
		}
	})
}

func (m *linear) start(ctx context.Context) (perNode, error) {
	x, err := m.filled(ctx, len(m.axes), 0)
	for i := 0; i < len(x) && err == nil; i++ {
		m.addPriors(i, x[i], true)
	}
	return x, err
}

func (m *linear) round(ctx context.Context, all perNode, rounds int) (perNode, float64, error) {
	next, err := m.neighbourSums(ctx, all, len(m.axes))
	if err != nil {
		return nil, 0, err
	}
	changes := make([]float64, m.Len())
	err = m.EachRow(ctx, func(i, row int) error {
		if m.Method == FaBP {
			m.fabp(i, next[i])
		} else {
			m.diffuse(i, next[i], rounds)
		}
		var most float64
		for at, old := range all[row] {
			if change := math.Abs(next[i][at] - old); change > most {
				most = change
			}
		}
		changes[i] = most
		return nil
	})
	if m.Method == Diffusion {
		m.State.Run.Before = all[m.From:m.To]
	}
	return next, slices.Max(changes), err
}

// fabp turns the neighbours' sums y into (e + g·y)/(1 + h·g·d).
func (m *linear) fabp(i int, y []float64) {
	width := len(m.axes)
	for c, h := range m.strengths {
		for at, g := c, h/(1-h*h); at < len(y); at += width {
			y[at] *= g
		}
	}
	m.addPriors(i, y, false)
	for c, h := range m.strengths {
		echo := h * h / (1 - h*h)
		for node, degree := range m.Degrees[i] {
			y[node*width+c] /= 1 + float64(echo*degree)
		}
	}
}

// diffuse turns the neighbours' sums y into a step from the round before last, towards and past keep × their mean.
func (m *linear) diffuse(i int, y []float64, rounds int) {
	width, step, before := len(m.axes), 1.0, y
	if rounds > 0 {
		rate := (1 - math.Sqrt(1-keep*keep)) / keep
		fade := math.Pow(rate, float64(2*rounds))
		step, before = 2*rate/keep*(1+fade)/(1+fade*rate*rate), m.State.Run.Before[i]
	}
	for node, degree := range m.Degrees[i] {
		share := step * keep / max(degree, 1)
		for at := node * width; at < (node+1)*width; at++ {
			y[at] = float64(share*y[at]) + float64((1-step)*before[at])
		}
	}
	m.addPriors(i, y, true)
}

// sums returns, for diffusion, the nodes that have heard anything and the sum of each of their numbers.
func (m *linear) sums(numbers []float64) []float64 {
	if m.Method != Diffusion {
		return nil
	}
	sums := make([]float64, 1+len(m.axes))
	for own := range slices.Chunk(numbers, len(m.axes)) {
		if !silent(own) {
			sums[0]++
		}
		for c, number := range own {
			sums[1+c] += number
		}
	}
	return sums
}

func silent(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, func(number float64) bool { return number != 0 })
}

func (m *linear) beliefs(i int, numbers, totals []float64) []float64 {
	k, width := len(m.Potential), len(m.axes)
	beliefs := slices.Repeat([]float64{1 / float64(k)}, len(numbers)/width*k)
	for node := range len(numbers) / width {
		own := numbers[node*width:][:width]
		for c := 0; c < width && !silent(own); c++ {
			number := own[c]
			if m.Method == Diffusion {
				number -= totals[1+c] / totals[0]
			}
			for state, share := range m.axes[c] {
				beliefs[node*k+state] += float64(number * share)
			}
		}
	}
	if m.Method == Diffusion {
		for own := range slices.Chunk(beliefs, k) {
			shrinkToShares(own)
		}
		m.eachPrior(i, func(node int, prior []float64) { copy(beliefs[node*k:], prior) })
	}
	return beliefs
}

// shrinkToShares moves numbers that sum to 1 towards their mean, until none is negative. Their order stays.
func shrinkToShares(numbers []float64) {
	if least, mean := slices.Min(numbers), 1/float64(len(numbers)); least < 0 {
		for i, number := range numbers {
			numbers[i] = (number - least) * mean / (mean - least)
		}
	}
}
