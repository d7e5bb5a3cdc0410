package pipelines

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// plainGraph is the independent implementation that results are held to: maps,
// loops and searches, with nothing from the product.
type plainGraph struct {
	ids     []string // in order
	edges   map[[2]int]float64
	lengths map[[2]int]float64 // the shortest of each edge's rows
}

type plainRow struct {
	source, target int
	weight         float64
}

// newPlainGraph takes rows over positions in ids, and drops the ids that no row uses.
func newPlainGraph(ids []string, rows []plainRow, weighted, undirected bool) plainGraph {
	used := map[int]int{}
	for _, row := range rows {
		used[row.source], used[row.target] = 0, 0
	}
	g := plainGraph{edges: map[[2]int]float64{}, lengths: map[[2]int]float64{}}
	for i, position := range slices.Sorted(maps.Keys(used)) {
		used[position], g.ids = i, append(g.ids, ids[position])
	}
	for _, row := range rows {
		edge := [2]int{used[row.source], used[row.target]}
		if g.edges[edge] += row.weight; !weighted {
			g.edges[edge], row.weight = 1, 1
		}
		for i, way := range [][2]int{edge, {edge[1], edge[0]}} {
			if length, listed := g.lengths[way]; (i == 0 || undirected) && (!listed || row.weight < length) {
				g.lengths[way] = row.weight
			}
		}
	}
	if undirected {
		for edge, weight := range maps.Clone(g.edges) {
			back := [2]int{edge[1], edge[0]}
			g.edges[back] = max(g.edges[back], weight)
		}
	}
	return g
}

// walk takes power steps from restart.
func (g plainGraph) walk(restart []float64, damping float64, dropSinks bool, steps int) []float64 {
	out := make([]float64, len(g.ids))
	for edge, weight := range g.edges {
		out[edge[0]] += weight
	}
	p := restart
	for range steps {
		next, lost := make([]float64, len(p)), 1-damping
		for edge, weight := range g.edges {
			if weight > 0 {
				next[edge[1]] += damping * p[edge[0]] * weight / out[edge[0]]
			}
		}
		for node := range p {
			if out[node] == 0 && !dropSinks {
				lost += damping * p[node]
			}
		}
		for node := range next {
			next[node] += lost * restart[node]
		}
		p = next
	}
	return p
}

func (g plainGraph) neighbours() (in, out, either []map[int]bool) {
	for range g.ids {
		in, out, either = append(in, map[int]bool{}), append(out, map[int]bool{}), append(either, map[int]bool{})
	}
	for edge := range g.edges {
		a, b := edge[0], edge[1]
		out[a][b], in[b][a], either[a][b], either[b][a] = true, true, true, true
	}
	return in, out, either
}

func (g plainGraph) degreeTable() string {
	var table strings.Builder
	table.WriteString("node\tin\tout\tdegree\n")
	in, out, either := g.neighbours()
	for node, id := range g.ids {
		fmt.Fprintf(&table, "%s\t%d\t%d\t%d\n", id, len(in[node]), len(out[node]), len(either[node]))
	}
	return table.String()
}

// hops returns the distance from start of every node that it reaches.
func hops(neighbours []map[int]bool, start int) map[int]int {
	reached := map[int]int{start: 0}
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for next := range neighbours[queue[0]] {
			if _, seen := reached[next]; !seen {
				reached[next], queue = reached[queue[0]]+1, append(queue, next)
			}
		}
	}
	return reached
}

func (g plainGraph) componentTable() (string, SizeCounts) {
	var table strings.Builder
	table.WriteString("node\tcomponent\n")
	_, _, either := g.neighbours()
	labels, sizes := map[int]string{}, SizeCounts{}
	for node, id := range g.ids {
		if labels[node] == "" {
			members := hops(either, node)
			for member := range members {
				labels[member] = id
			}
			sizes[len(members)]++
		}
		fmt.Fprintf(&table, "%s\t%s\n", id, labels[node])
	}
	return table.String(), sizes
}

func (g plainGraph) edgeTable(weighted, undirected bool) (text string, edges int) {
	var table strings.Builder
	table.WriteString(map[bool]string{false: "source\ttarget\n", true: "source\ttarget\tweight\n"}[weighted])
	for _, edge := range slices.SortedFunc(maps.Keys(g.edges), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }) {
		if undirected && edge[0] > edge[1] {
			continue
		}
		if table.WriteString(g.ids[edge[0]] + "\t" + g.ids[edge[1]]); weighted {
			fmt.Fprint(&table, "\t", g.edges[edge])
		}
		table.WriteString("\n")
		edges++
	}
	return table.String(), edges
}
