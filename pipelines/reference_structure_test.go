package pipelines

import (
	"maps"
	"math"
	"slices"
)

// simple returns the neighbours without self-loops.
func (g plainGraph) simple() (in, out, either []map[int]bool) {
	in, out, either = g.neighbours()
	for node := range g.ids {
		delete(in[node], node)
		delete(out[node], node)
		delete(either[node], node)
	}
	return in, out, either
}

// distances is Bellman and Ford's algorithm.
func (g plainGraph) distances(sources []int) []float64 {
	distance := slices.Repeat([]float64{math.Inf(1)}, len(g.ids))
	for _, source := range sources {
		distance[source] = 0
	}
	for changed := true; changed; {
		changed = false
		for edge, length := range g.lengths {
			if further := distance[edge[0]] + length; further < distance[edge[1]] {
				distance[edge[1]], changed = further, true
			}
		}
	}
	return distance
}

// strongLabels takes the nodes that both reach a node and are reached by it.
func (g plainGraph) strongLabels() map[int]int {
	in, out, _ := g.neighbours()
	labels := map[int]int{}
	for node := range g.ids {
		if _, done := labels[node]; done {
			continue
		}
		behind := hops(in, node)
		for member := range hops(out, node) {
			if _, both := behind[member]; both {
				labels[member] = node
			}
		}
	}
	return labels
}

// core returns the neighbours within the k-core, and nil for a node outside it.
func (g plainGraph) core(k int) []map[int]bool {
	_, _, either := g.simple()
	for peeled := true; peeled; {
		peeled = false
		for node, neighbours := range either {
			if neighbours != nil && len(neighbours) < k {
				for neighbour := range neighbours {
					delete(either[neighbour], node)
				}
				either[node], peeled = nil, true
			}
		}
	}
	return either
}

func (g plainGraph) coreNumbers() []float64 {
	numbers := make([]float64, len(g.ids))
	for k := 1; slices.Max(numbers) == float64(k-1); k++ {
		for node, neighbours := range g.core(k) {
			if neighbours != nil {
				numbers[node]++
			}
		}
	}
	return numbers
}

// triangles looks at every pair of each node's neighbours.
func (g plainGraph) triangles() (counts []int, clustering []float64) {
	_, out, either := g.simple()
	for _, neighbours := range either {
		pairs, edges := 0, 0
		for a := range neighbours {
			for b := range neighbours {
				if a < b && either[a][b] {
					pairs++
				}
				if out[a][b] {
					edges++
				}
			}
		}
		counts = append(counts, pairs)
		clustering = append(clustering, float64(edges)/float64(max(1, len(neighbours)*(len(neighbours)-1))))
	}
	return counts, clustering
}

// propagate returns the labels after one more round.
func (g plainGraph) propagate(labels []int) []int {
	in, out, _ := g.simple()
	next := slices.Clone(labels)
	for node := range labels {
		votes, most := map[int]int{}, 0
		for _, neighbour := range slices.AppendSeq(slices.Collect(maps.Keys(in[node])), maps.Keys(out[node])) {
			votes[labels[neighbour]]++
		}
		for _, label := range slices.Sorted(maps.Keys(votes)) {
			if votes[label] > most {
				next[node], most = label, votes[label]
			}
		}
	}
	return next
}

// modularity sums over all pairs of nodes.
func (g plainGraph) modularity(labels []int) (q float64) {
	in, out, _ := g.simple()
	m := 0.0
	for _, neighbours := range out {
		m += float64(len(neighbours))
	}
	for a := range labels {
		for b := range labels {
			if m == 0 || labels[a] != labels[b] {
				continue
			}
			if q -= float64(len(out[a])*len(in[b])) / m / m; out[a][b] {
				q += 1 / m
			}
		}
	}
	return q
}

type plainRadius struct {
	effective, radius, reach int
	harmonic                 float64
}

// radii searches from every node, as far as limit.
func (g plainGraph) radii(limit int) (nodes []plainRadius, pairsWithin []uint64) {
	_, out, _ := g.neighbours()
	var all []int
	for node := range g.ids {
		distances := slices.DeleteFunc(slices.Sorted(maps.Values(hops(out, node))), func(d int) bool { return d > limit })
		n := len(distances)
		r := plainRadius{effective: distances[(9*n+9)/10-1], radius: distances[n-1], reach: n}
		for _, distance := range distances[1:] {
			r.harmonic += 1 / float64(distance)
		}
		nodes, all = append(nodes, r), append(all, distances...)
	}
	slices.Sort(all)
	for hop := range all[len(all)-1] + 1 {
		within, _ := slices.BinarySearch(all, hop+1)
		pairsWithin = append(pairsWithin, uint64(within))
	}
	return nodes, pairsWithin
}
