package radius

import (
	"math"

	"github.com/pegasus/pegasus/internal/sketch"
)

// Tally is one stripe's part of the neighbourhood function.
type Tally struct {
	Gains    []uint64   // by hop: the pairs first reached then
	Replicas []replicas // the same for the sampled nodes
	Hops     int        // taken, in every stripe
	Cut      bool       // the limit on hops came while sketches still changed
}

func (t *Tally) add(hop int, pairs uint64, sampled replicas) {
	for len(t.Gains) <= hop {
		t.Gains, t.Replicas = append(t.Gains, 0), append(t.Replicas, replicas{})
	}
	t.Gains[hop] += pairs
	for group, gain := range sampled {
		t.Replicas[hop][group] += gain
	}
}

// Function is a neighbourhood function: by hop, the ordered pairs of nodes within it, each node with itself too.
type Function []uint64

// Pairs returns the pairs that are connected at all.
func (f Function) Pairs() float64 { return float64(f[len(f)-1]) }

// EffectiveDiameter returns the hops within which lie nine tenths of the pairs, by linear interpolation.
func (f Function) EffectiveDiameter() float64 {
	hop, wanted := 0, float64(0.9*f.Pairs())
	for float64(f[hop]) < wanted {
		hop++
	}
	if hop == 0 {
		return 0
	}
	return float64(hop-1) + (wanted-float64(f[hop-1]))/float64(f[hop]-f[hop-1])
}

// AverageDistance returns the mean over connected pairs of different nodes, or 0 if there are none.
func (f Function) AverageDistance() float64 {
	sum := 0.0
	for hop := 1; hop < len(f); hop++ {
		sum += float64(float64(hop) * float64(f[hop]-f[hop-1]))
	}
	return sum / max(1, f.Pairs()-float64(f[0]))
}

// Estimate is the whole graph's neighbourhood function.
type Estimate struct {
	Function
	replicas [sketch.Groups]Function
}

// Sum adds up the stripes.
func Sum(tallies []Tally) Estimate {
	var all Tally
	for _, tally := range tallies {
		for hop, pairs := range tally.Gains {
			all.add(hop, pairs, tally.Replicas[hop])
		}
	}
	var e Estimate
	var pairs uint64
	var sampled replicas
	for hop, gain := range all.Gains {
		pairs += gain
		e.Function = append(e.Function, pairs)
		for group, gain := range all.Replicas[hop] {
			sampled[group] += gain
			e.replicas[group] = append(e.replicas[group], sampled[group])
		}
	}
	return e
}

// Error returns the standard error of a figure, and that as a share of the figure, by the jackknife
// over groups of registers. All nodes share the registers' luck, so a sample of them shows it.
func (e Estimate) Error(figure func(Function) float64) (absolute, relative float64) {
	const n = sketch.Groups
	var mean, squares float64
	for _, f := range e.replicas {
		mean += figure(f) - figure(e.replicas[0]) // so that equal figures give exactly 0
	}
	mean = figure(e.replicas[0]) + mean/n
	for _, f := range e.replicas {
		squares += float64((figure(f) - mean) * (figure(f) - mean))
	}
	if absolute = math.Sqrt(squares * (n - 1) / n); absolute == 0 {
		return 0, 0
	}
	return absolute, absolute / mean
}
