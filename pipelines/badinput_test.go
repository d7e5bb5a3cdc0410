package pipelines

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/pegasus/pegasus/internal/testenv"
)

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	testenv.Must(w.Write([]byte(text)))
	_ = w.Close()
	return packed.String()
}

func TestBadInputIsNamedAndSpoilsNothing(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	many := "# a comment\nsource target\n" + strings.Repeat("1 2\n", 5000)
	for name, text := range map[string]string{
		"good": "1 2\n2 3\n", "late": many + "3\n4\n", "late.gz": gzipped(many + "3\n"), "cut.gz": gzipped(many)[:50],
		"empty": "", "comments": "# nothing\n\n", "header": "source,target\n", "word": many + "x 1\n",
		"negative": "source,target,weight\n1,2,3\n2,3,-1\n", "from": "1\n\n9 2\n", "result.tsv": "earlier",
	} {
		writeFile(t, dir, name, text)
	}
	negativeStore, before := imported(t, on("negative")), contents(dir)
	rank := pageRankWith(PageRankOptions{})
	reading := func(in Input) Task { return Task{Input: in} }
	privateTemp(t)
	for _, c := range []struct {
		call
		task Task
		want string
	}{
		{rank, on("late"), `late:5003: "3" has 1 space-separated field`},
		{callComponents, on("good", "late.gz"), "late.gz:5003: "},
		{callDegree, on("cut.gz"), "cut.gz: its compressed data is cut off"},
		{rank, on("good", "missing"), "missing: no such file"},
		{rank, on("*.none"), "*.none: no files"},
		{rank, on("empty"), "the graph is empty: empty"},
		{callDegree, on("comments"), "the graph is empty: comments"},
		{Export, on("header", "empty"), "the graph is empty"},
		{rank, on("negative"), "negative:3: the weight -1 is negative"},
		{rank, on(negativeStore), "has a negative weight, -1"},
		{rank, on("good", "negative"), "negative declares weights and good does not"},
		{rank, on("good", negativeStore), "is a store"},
		{rank, on("s3://bucket/edges"), "must be local or begin with gs://"},
		{rank, reading(Input{Paths: []string{"word"}, IDs: "int"}), `word:5003: the id "x" is not a plain integer`},
		{rank, reading(Input{Paths: []string{"good"}, Columns: []string{"1", "7"}}), `good:1: --columns names "7"`},
		{bind(RWR, RWROptions{From: []string{"1", "4"}}), on("good"), `--from: the graph has no node "4"`},
		{bind(RWR, RWROptions{FromFile: "from"}), on("good"), `from:3: the graph has no node "9"`},
		{bind(RWR, RWROptions{}), on("good"), "at least one query node"},
		{pageRankWith(PageRankOptions{Damping: new(1.0)}), on("good"), "--damping"},
		{rank, on("result.tsv"), "result.tsv is an input"},
		{rank, on("good").running(Run{Runner: "hadoop"}), `not "hadoop"`},
		{rank, on("good").running(Run{Runner: "flink"}), "needs --endpoint"},
		{rank, on("good").running(Run{Beam: map[string]string{"endpoint": "x:1"}}), "--endpoint does not apply to --runner direct"},
		{rank, on("good").running(Run{WorkDir: "empty"}), "is a file, not a folder"},
	} {
		c.task.Run.batchBytes = 1000
		_, err := c.call(t.Context(), c.task.writing("result.tsv"))
		if !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	checkSame(t, contents(dir), before)
}

func TestAnEndedContextStopsTheRunAndLeavesNothing(t *testing.T) {
	input, out := generated(t, 8), t.TempDir()
	privateTemp(t)
	for _, phase := range []string{"reading", "tiling", "computing", "writing"} {
		ctx, cancel := context.WithCancel(t.Context())
		run := Run{Memory: 1000, Progress: func(p Progress) {
			if p.Phase == phase {
				cancel()
			}
		}}
		_, err := PageRank(ctx, on(input).running(run).writing(out+"/scores.tsv"), PageRankOptions{})
		if cancel(); !errors.Is(err, context.Canceled) || len(contents(out)) > 0 {
			t.Errorf("%s: got %v", phase, err)
		}
	}
}

func TestAnUnconvergedResultIsWrittenAndFlagged(t *testing.T) {
	task := on(generated(t, 6))
	var out bytes.Buffer
	task.Output.Writer = &out
	summary, err := PageRank(t.Context(), task, PageRankOptions{Steps: Steps{MaxIterations: 3}})
	if !errors.Is(err, ErrNotConverged) || summary.Converged || summary.Iterations != 3 || out.String() != pageRankWith(exactly(3)).text(t, task) {
		t.Errorf("got %+v, %v", summary, err)
	}
}
