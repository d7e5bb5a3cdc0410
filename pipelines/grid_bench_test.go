package pipelines

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/pegasus/pegasus/internal/testenv"
)

// BenchmarkGrid gives compute times on a 1,000 × 1,000 grid with edges both ways, where a search takes 1,998 hops.
// A sweep is the time of a PageRank step, which follows every edge.
func BenchmarkGrid(b *testing.B) {
	const side, sweeps = 1000, 50
	shuffled := rand.New(rand.NewPCG(1, 1)).Perm(side * side)
	for order, id := range map[string]func(int) int{"rows": func(i int) int { return i }, "shuffled": func(i int) int { return shuffled[i] }} {
		pairs := grid(side, id)
		for _, pair := range pairs {
			pairs = append(pairs, [2]int{pair[1], pair[0]})
		}
		task := pairsFile(b, pairs)
		for _, task.Run.Stripes = range []int{1, 4} {
			sweep := testenv.Must(PageRank(b.Context(), task, exactly(sweeps))).Seconds.Compute / sweeps
			for name, c := range map[string]call{
				"distances": bind(Distances, DistancesOptions{From: []string{fmt.Sprint(id(0))}}),
				"cores":     bind(Cores, CoresOptions{}),
				"strong":    bind(Components, ComponentsOptions{Strong: true}),
			} {
				b.Run(fmt.Sprintf("%s/%d-stripes/%s", order, task.Run.Stripes, name), func(b *testing.B) {
					seconds := 0.0
					for b.Loop() {
						seconds += testenv.Must(c(b.Context(), task)).Seconds.Compute
					}
					b.ReportMetric(seconds/float64(b.N), "compute-s")
					b.ReportMetric(seconds/float64(b.N)/sweep, "sweeps")
				})
			}
		}
	}
}
