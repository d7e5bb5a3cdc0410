package strong

import (
	"context"
	"math"
)

// leastMembers returns, for each of n nodes, the least node of its strong component.
// It is Tarjan's algorithm with its own stack, so a long path costs no depth of calls.
func leastMembers(ctx context.Context, n int, out func(node uint32) []uint32) ([]uint32, error) {
	const closed = math.MaxUint32
	type frame struct{ node, at, low uint32 }
	var (
		least, arrivals = make([]uint32, n), make([]uint32, n) // 0 until a node is met
		path            []frame
		open            []uint32
		clock           uint32
	)
	enter := func(node uint32) {
		clock++
		arrivals[node], path, open = clock, append(path, frame{node, 0, clock}), append(open, node)
	}
	for start := range uint32(n) {
		if arrivals[start] == 0 {
			enter(start)
		}
		for len(path) > 0 {
			if clock%(1<<16) == 0 && ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
			top := &path[len(path)-1]
			neighbours, at, low := out(top.node), int(top.at), top.low
			for ; at < len(neighbours) && arrivals[neighbours[at]] != 0; at++ {
				low = min(low, arrivals[neighbours[at]])
			}
			if top.at, top.low = uint32(at+1), low; at < len(neighbours) {
				enter(neighbours[at])
				continue
			}
			node := top.node
			if path = path[:len(path)-1]; low < arrivals[node] {
				path[len(path)-1].low = min(path[len(path)-1].low, low)
				continue
			}
			first, name := len(open)-1, node
			for ; open[first] != node; first-- {
				name = min(name, open[first])
			}
			for _, member := range open[first:] {
				least[member], arrivals[member] = name, closed
			}
			open = open[:first]
		}
	}
	return least, nil
}
