// Command operator is an algorithm in a module of its own: the widest path from the harbour to each place.
package main

import (
	"context"
	"log"
	"math"
	"os"

	"github.com/pegasus/pegasus/pipelines"
	"github.com/pegasus/pegasus/transforms"
)

// Widest finds the path whose least weight is greatest.
type Widest struct{ From string }

func (Widest) Combine2(weight, source float64) float64 { return min(weight, source) }
func (Widest) CombineAll(a, b float64) float64         { return max(a, b) }
func (Widest) Assign(old, combined float64) float64    { return max(old, combined) }
func (Widest) Identity() float64                       { return 0 }

func (w Widest) Initial(id string) float64 {
	if id == w.From {
		return math.Inf(1)
	}
	return 0
}

func init() { transforms.Register(Widest{}) }

func main() {
	pipelines.ServeIfBooted()
	task := pipelines.Task{Input: pipelines.Input{Paths: os.Args[1:]}, Output: pipelines.Output{Writer: os.Stdout}}
	options := pipelines.IterateOptions{Options: transforms.Options{Direction: transforms.Both}}
	if _, err := pipelines.Iterate(context.Background(), task, Widest{From: "Harbour"}, options); err != nil {
		log.Fatal(err)
	}
}
