package runners

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/files"
	"github.com/pegasus/pegasus/internal/scratch"
	"github.com/pegasus/pegasus/internal/store"
)

// Driver runs the jobs of one command. It holds only small things.
type Driver struct {
	Options
	Folder  scratch.Folder
	RunID   string // stays the same when the run is resumed
	Resumed bool
	Jobs    int // jobs run, apart from those found finished

	engine  Engine
	traits  traits
	abandon context.CancelCauseFunc
	work    workDir
	unlocks []func()

	stage, part string // what begins the names of the stage in hand, and what the user is told of it

	longestJob int // in steps; 0 until the engine has refused one
}

// Start connects to the engine. The returned context ends if the driver loses a lock.
// Call Begin next, and Close in any case.
func Start(ctx context.Context, options Options) (context.Context, *Driver, error) {
	ctx, abandon := context.WithCancelCause(ctx)
	engine, t, err := newEngine(ctx, options)
	if err != nil {
		abandon(nil)
		return nil, nil, err
	}
	if options.Impatient {
		t.retryWaits = make([]time.Duration, len(t.retryWaits))
	}
	if options.Wrap != nil {
		engine = options.Wrap(engine)
	}
	return ctx, &Driver{Options: options, engine: engine, traits: t, abandon: abandon}, nil
}

// InProcess reports whether the workers are the driver itself, and get its elements by pointer.
func (d *Driver) InProcess() bool { return d.traits.inProcess }

// Resumable reports whether the work folder outlives the process.
func (d *Driver) Resumable() bool { return d.WorkDir != "" }

// CheckShared fails for a path that the workers need and cannot reach.
func (d *Driver) CheckShared(paths ...string) error {
	for _, path := range paths {
		if d.traits.needsURLs && path != "" && files.IsLocal(path) {
			return fault.Inputf("%s is on this machine, where %s's workers cannot see it: use a gs:// URL", path, d.Runner)
		}
	}
	return nil
}

// Lock keeps other runs out of a folder until Close.
func (d *Driver) Lock(ctx context.Context, folder string) error {
	if d.DryRun != nil {
		return nil
	}
	unlock, err := files.Lock(ctx, folder, d.abandon)
	if err == nil {
		d.unlocks = append(d.unlocks, unlock)
	}
	return err
}

// Keep puts a small value in the work folder, for the next job or the next attempt at the run.
func Keep[T any](ctx context.Context, d *Driver, name string, value *T) error {
	if d.DryRun != nil {
		return nil
	}
	return scratch.Put(ctx, d.Folder, name, value, 0)
}

// Clean runs a step of tidying up, even after an interrupt. If it fails the result still stands.
func (d *Driver) Clean(ctx context.Context, step func(ctx context.Context) error) {
	if d.DryRun != nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Minute)
	defer cancel()
	// A cancelled worker may still be putting its draft away.
	if step(ctx) != nil && sleep(ctx, d.traits.retryWaits[0]) == nil {
		if err := step(ctx); err != nil {
			d.Note(fmt.Sprintf("some files are left behind: %v", err))
		}
	}
}

// Close ends the run. A work folder that the user named keeps the last
// checkpoint, unless discard is set.
func (d *Driver) Close(ctx context.Context, discard bool) {
	d.engine.Close()
	d.Folder.Forget()
	if d.Folder.Dir != "" && (discard || !d.Resumable()) {
		d.Clean(ctx, d.work.discard)
	}
	for _, unlock := range slices.Backward(d.unlocks) {
		unlock()
	}
	d.abandon(nil)
}

// edgesPerStripe sizes stripes for a cluster of unknown size: 256 MB of tiles each.
const edgesPerStripe = 64 << 20

// StripesFor returns the number of stripes for a graph. On one machine threads
// share the work, and every further stripe would only add a vector to each step.
func (d *Driver) StripesFor(graph *store.Manifest) int {
	switch {
	case d.Stripes > 0:
		return d.Stripes
	case !d.traits.cluster:
		return 1
	case d.traits.parallelism > 0:
		return d.traits.parallelism
	}
	return max(2, graph.Edges/edgesPerStripe)
}

func sleep(ctx context.Context, wait time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(wait):
		return nil
	}
}

// worthRetrying reports whether a failure may pass.
func worthRetrying(err error) bool {
	return !fault.Lasting(err) && !errors.Is(err, ErrDryRun) && !errors.Is(err, errTooLong) && !errors.Is(err, context.Canceled)
}
