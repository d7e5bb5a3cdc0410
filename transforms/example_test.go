package transforms_test

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Any runner will do; this one opens no port.
	"github.com/apache/beam/sdks/v2/go/pkg/beam/transforms/stats"

	"github.com/pegasus/pegasus/transforms"
)

// Reach marks the nodes that a start node has reached so far.
type Reach struct{ From string }

func (r Reach) Initial(id string) bool             { return id == r.From }
func (Reach) Identity() bool                       { return false }
func (Reach) Combine2(_ float64, source bool) bool { return source }
func (Reach) CombineAll(a, b bool) bool            { return a || b }
func (Reach) Assign(old, combined bool) bool       { return old || combined }

func keepReached(id string, reached bool, emit func(string)) {
	if reached {
		emit(id)
	}
}

func show(count int) { fmt.Println(count, "places are within two roads of the harbour") }

func init() {
	transforms.Register(Reach{})
	register.Function3x0(keepReached)
	register.Function1x0(show)
}

// Two steps of GIM-V, followed by ordinary Beam transforms.
func Example() {
	ctx := context.Background()
	matrix, err := transforms.OpenMatrix(ctx, "../testdata/stores/v1-roads", 2)
	if err != nil {
		fmt.Println(err)
		return
	}
	pipeline, s := beam.NewPipelineWithRoot()
	v, err := transforms.Start(s, matrix, Reach{From: "Harbour"}, transforms.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	for range 2 {
		v = transforms.Assign(s, transforms.Combine(s, transforms.BlockJoin(s, v)))
	}
	reached := beam.ParDo(s, keepReached, transforms.Values(s, v))
	beam.ParDo0(s, show, stats.CountElms(s, reached))
	if _, err := direct.Execute(ctx, pipeline); err != nil {
		fmt.Println(err)
	}
	// Output: 5 places are within two roads of the harbour
}
