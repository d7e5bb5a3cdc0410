package cores

import (
	"context"
	"math"
	"slices"

	"github.com/pegasus/pegasus/internal/radix"
	"github.com/pegasus/pegasus/internal/transforms/adjacency"
	"github.com/pegasus/pegasus/internal/transforms/gimv"
)

// peel removes the own nodes level by level, and returns the level at which each went. Ghosts get no bound.
func peel(ctx context.Context, g *adjacency.Graph) ([]uint32, error) {
	bounds := gimv.Filled[uint32](g.Nodes(), math.MaxUint32)
	degrees, left := slices.Clone(bounds), radix.Sequence(nil, g.Own)
	for _, node := range left {
		degrees[node] = uint32(len(g.Either(node)))
	}
	var going []uint32
	// A node stays in left for no more levels than it has neighbours, so the scans cost no more than the edges.
	for len(left) > 0 && ctx.Err() == nil {
		level := uint32(math.MaxUint32)
		for _, node := range left {
			if degrees[node] < level {
				level, going = degrees[node], going[:0]
			}
			if degrees[node] == level {
				going = append(going, node)
			}
		}
		for i := 0; i < len(going); i++ {
			bounds[going[i]] = level
			for _, neighbour := range g.Either(going[i]) {
				// One that has gone is at the level or below, and so cannot come down to it again.
				if degrees[neighbour]--; degrees[neighbour] == level {
					going = append(going, neighbour)
				}
			}
		}
		left = slices.DeleteFunc(left, func(node uint32) bool { return degrees[node] <= level })
	}
	return bounds, context.Cause(ctx)
}
