package transforms_test

import (
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/passert"

	"github.com/pegasus/pegasus/internal/testenv"
	"github.com/pegasus/pegasus/transforms"
)

func TestMain(m *testing.M) {
	testenv.Enter()
	log.LogLevel = "error"
	beam.Init()
	m.Run()
}

func TestAUsersPipelineOnBeamsOwnPrism(t *testing.T) {
	testenv.NeedIsolation(t)
	matrix := testenv.Must(transforms.OpenMatrix(t.Context(), "../testdata/stores/v1-roads", 3))
	t.Setenv("TMPDIR", t.TempDir()) // Beam's submitter leaves a file there
	pipeline, s := beam.NewPipelineWithRoot()
	v := testenv.Must(transforms.Start(s, matrix, Reach{From: "Castle"}, transforms.Options{}))
	v = transforms.Assign(s, transforms.Combine(s, transforms.BlockJoin(s, v)))
	passert.Equals(s, beam.ParDo(s, keepReached, transforms.Values(s, v)), "Castle", "Market", "Mill")
	_, err := prism.Execute(t.Context(), pipeline)
	testenv.Check(t, err)
}
