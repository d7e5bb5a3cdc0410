package pipelines

import (
	"context"
	"errors"

	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/files"
	"github.com/pegasus/pegasus/internal/store"
)

// ImportOptions set up [Import].
type ImportOptions struct {
	// Order is the order in which nodes are stored. There is one, "natural": that of their ids.
	Order string
}

// ImportSummary tells of a new store.
type ImportSummary struct {
	Summary
	StoreSize
}

// Import stores edge files in the folder task.Output.Path, which every other
// function then takes as input. A store that is there already is replaced in
// one step, and stays whole if the import fails.
func Import(ctx context.Context, task Task, options ImportOptions) (summary ImportSummary, err error) {
	if options.Order != "" && options.Order != store.NaturalOrder {
		return summary, fault.Inputf("--order is %s, not %q", store.NaturalOrder, options.Order)
	}
	if task.Output.Path == "" {
		return summary, fault.Inputf("import needs -o STORE, the folder to store the graph in")
	}
	dir, err := files.Abs(task.Output.Path)
	if err != nil {
		return summary, err
	}
	if task.Run.WorkDir != "" && files.Within(task.Run.WorkDir, dir) {
		return summary, fault.Inputf("--work-dir must be outside the store")
	}
	c := command{name: "import", settings: dir, input: filesOnly, table: noTable, discard: true}
	err = execute(ctx, task, c, &summary.Summary, func(ctx context.Context, s *session) (err error) {
		replaced, err := s.claimStore(ctx, dir)
		if err != nil {
			return err
		}
		defer func() {
			// An unfinished import keeps its files only if it can be resumed.
			if err == nil || !s.Resumable() || fault.Lasting(err) {
				s.Clean(ctx, func(ctx context.Context) error { return store.Tidy(ctx, dir) })
			}
		}()
		manifest, err := s.importTo(ctx, dir, replaced)
		if err == nil {
			summary.StoreSize, err = sizeOf(manifest, summary.Edges)
		}
		return err
	})
	return summary, err
}

// claimStore locks a store's folder, and returns the version of the manifest that it has now.
func (s *session) claimStore(ctx context.Context, dir string) (string, error) {
	if err := s.CheckShared(dir); err != nil {
		return "", err
	}
	// The first look keeps a lock file out of a folder that is not ours.
	if _, err := store.Inspect(ctx, dir); err != nil {
		return "", err
	}
	if err := s.Lock(ctx, dir); err != nil {
		return "", err
	}
	return store.Inspect(ctx, dir)
}

func (s *session) importTo(ctx context.Context, dir, replaced string) (*store.Manifest, error) {
	to := store.Destination{Dir: dir, Durable: true}
	graph, err := s.ingest(ctx, &to)
	if err != nil {
		return nil, err
	}
	if err := graph.VerifySizes(ctx); errors.Is(err, ErrDamaged) && files.IsLocal(dir) && !s.InProcess() {
		return nil, fault.Inputf("the workers' files are not in %s: on a cluster it must be a gs:// URL or a shared folder (%w)", dir, err)
	} else if err != nil {
		return nil, err
	}
	view, err := s.view(ctx, graph)
	if err != nil {
		return nil, err
	}
	manifest := *graph.Manifest
	if view.Direction == store.Both {
		manifest.Undirected, manifest.Pairs = true, s.summary.Edges
	}
	s.clock(&s.summary.Seconds.Load)
	defer s.clock(&s.summary.Seconds.Write)
	return &manifest, to.Commit(ctx, &manifest, replaced)
}
