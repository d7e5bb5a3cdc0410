package runners

import (
	"context"
	"errors"
	"io/fs"
	"strings"

	"github.com/pegasus/pegasus/internal/scratch"
)

// Stage runs one part of a command that has several, with an iteration and job names of its own. Its small result
// is kept in place of its checkpoints, and a resumed run is given that. name says to the user what is going on. Stages may nest.
func Stage[T any](ctx context.Context, d *Driver, name string, work func() (T, error)) (result T, err error) {
	outer, outerPart := d.stage, d.part
	d.stage, d.part = outer+"stage-"+slug(name)+"-", strings.TrimPrefix(outerPart+": "+name, ": ")
	defer func() { d.stage, d.part = outer, outerPart }()
	kept := "done-" + d.stage
	if d.Resumed {
		if saved, err := scratch.Get[T](ctx, d.Folder, kept); err == nil {
			return *saved, nil
		} else if !errors.Is(err, fs.ErrNotExist) {
			return result, err
		}
	}
	d.Progress(Progress{Phase: Computing, Part: d.part})
	if result, err = work(); err != nil {
		return result, err
	}
	if d.Resumable() {
		if err := Keep(ctx, d, kept, &result); err != nil {
			return result, err
		}
	}
	d.Delete(ctx, d.stage)
	d.DeleteReports(ctx, "")
	return result, nil
}

func slug(name string) string {
	text := []byte(strings.ToLower(name))
	for i, c := range text {
		if (c < 'a' || c > 'z') && (c < '0' || c > '9') {
			text[i] = '-'
		}
	}
	return string(text)
}
