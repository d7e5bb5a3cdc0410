package pipelines

import (
	"context"
	"crypto/rand"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/files"
	"github.com/pegasus/pegasus/internal/runners"
	"github.com/pegasus/pegasus/internal/transforms/table"
)

const writePrefix = "write-"

func (s *session) prepareOutput(ctx context.Context) (err error) {
	if s.command.table == noTable {
		return nil
	}
	out := s.task.Output
	to := table.Destination{Path: out.Path, Writer: out.Writer, Top: out.Top}
	if out.Top == 0 && out.Preview > 0 {
		to.Top, to.First = out.Preview, s.command.table != measures
	}
	if out.Path == "" && out.Writer == nil {
		to.Top = 1 // the summary needs the pass, and nobody the rows
	}
	for _, input := range s.source.files {
		if input.Kind == files.Regular && out.Path != "" && files.Same(input.Path, out.Path) {
			return fault.Inputf("%s is an input, and the result would replace it", out.Path)
		}
	}
	if s.delivery, err = table.NewDelivery(ctx, to); err != nil || s.delivery.Dir() == "" {
		return err
	}
	if err := s.CheckShared(s.delivery.Dir()); err != nil {
		return err
	}
	return s.Lock(ctx, s.delivery.Dir())
}

// write runs the job that formats the result, and delivers it. It returns the highest key of the main column.
func (s *session) write(ctx context.Context, columns []string, shards int, build func(*runners.Job, table.Sink) beam.PCollection) (maxKey uint64, err error) {
	s.phase(runners.Writing)
	// The name is new each time: a resumed run must write its result again.
	job := s.NewJob(writePrefix + strings.ToLower(rand.Text()[:6]))
	written := runners.Collect[table.Shard](job, build(job, s.delivery.Sink(s.Folder, columns, shards, s.InProcess())))
	if s.Resumable() {
		defer s.DeleteReports(ctx, writePrefix)
		defer s.Delete(ctx, table.ShardPrefix)
	}
	if err := job.Run(ctx); err != nil {
		return 0, err
	}
	for _, shard := range *written {
		maxKey = max(maxKey, shard.MaxKey)
	}
	defer s.clock(&s.summary.Seconds.Write)
	return maxKey, s.delivery.Finish(ctx, *written)
}

// writeSource is write for a table that needs no vector.
func (s *session) writeSource(ctx context.Context, columns []string, source table.Source) (maxKey uint64, err error) {
	return s.write(ctx, columns, source.Shards(), func(job *runners.Job, sink table.Sink) beam.PCollection {
		return table.Write(job.Scope, sink, source)
	})
}
