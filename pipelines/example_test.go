package pipelines_test

import (
	"context"
	"fmt"
	"os"

	"github.com/pegasus/pegasus/pipelines"
)

func ExampleComponents() {
	task := pipelines.Task{
		Input:  pipelines.Input{Paths: []string{"../testdata/roads.csv"}},
		Output: pipelines.Output{Writer: os.Stdout},
	}
	summary, err := pipelines.Components(context.Background(), task, pipelines.ComponentsOptions{})
	fmt.Println(summary.Components, summary.Largest, err)
	// Output:
	// node	component
	// Bridge	Bridge
	// Castle	Bridge
	// Harbour	Bridge
	// Island	Island
	// Lighthouse	Island
	// Market	Bridge
	// Mill	Bridge
	// 2 5 <nil>
}
