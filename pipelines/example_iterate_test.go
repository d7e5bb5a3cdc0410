package pipelines_test

import (
	"context"
	"fmt"
	"math"
	"os"

	"github.com/pegasus/pegasus/pipelines"
	"github.com/pegasus/pegasus/transforms"
)

// Distance finds the length of the shortest path from one node to every other.
type Distance struct{ From string }

func (Distance) Combine2(weight, source float64) float64 { return source + weight }
func (Distance) CombineAll(a, b float64) float64         { return min(a, b) }
func (Distance) Assign(old, combined float64) float64    { return min(old, combined) }

func (Distance) Identity() float64 { return math.Inf(1) }

func (d Distance) Initial(id string) float64 {
	if id == d.From {
		return 0
	}
	return math.Inf(1)
}

func init() { transforms.Register(Distance{}) }

func ExampleIterate() {
	task := pipelines.Task{
		Input:  pipelines.Input{Paths: []string{"../testdata/roads.csv"}},
		Output: pipelines.Output{Writer: os.Stdout},
	}
	options := pipelines.IterateOptions{Options: transforms.Options{Direction: transforms.Both, SkipUnchanged: true}}
	if _, err := pipelines.Iterate(context.Background(), task, Distance{From: "Harbour"}, options); err != nil {
		fmt.Println(err)
	}
	// Output:
	// node	value
	// Bridge	2
	// Castle	6.5
	// Harbour	0
	// Island	inf
	// Lighthouse	inf
	// Market	3.5
	// Mill	7.5
}
