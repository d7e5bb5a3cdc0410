package main

import (
	"bufio"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pegasus/pegasus/internal/testenv"
)

const forever = "1000000000"

// awaitFile returns once something below dir has a name that begins with prefix.
func awaitFile(t *testing.T, dir, prefix string) {
	t.Helper()
	deadline := time.Now().Add(3 * time.Minute)
	for !slices.ContainsFunc(names(dir), func(name string) bool { return strings.HasPrefix(name, prefix) }) {
		if time.Sleep(200 * time.Microsecond); time.Now().After(deadline) {
			t.Fatalf("%s never had %s", dir, prefix)
		}
	}
}

func TestAnInterruptLeavesNothing(t *testing.T) {
	input := rmat(t, 12)
	for name, c := range map[string]struct {
		signal syscall.Signal
		args   []string
	}{
		"computing":      {syscall.SIGINT, []string{"pagerank", input, "--iterations", forever}},
		"terminated":     {syscall.SIGTERM, []string{"pagerank", input, "--iterations", forever}},
		"writing":        {syscall.SIGINT, []string{"generate", "rmat", "--scale", "40"}},
		"reading a pipe": {syscall.SIGINT, []string{"import", "-"}},
		"a job on Prism": {syscall.SIGINT, []string{"pagerank", input, "--iterations", forever, "--runner", "prism"}},
	} {
		t.Run(name, func(t *testing.T) {
			awaited := "run.work"
			if slices.Contains(c.args, "prism") {
				testenv.NeedIsolation(t)
				awaited = "vector-"
			}
			dir := t.TempDir()
			p := prepare(t, append(c.args, "-o", filepath.Join(dir, "result"))...)
			p.Env = append(os.Environ(), "TMPDIR="+dir)
			testenv.Must(p.StdinPipe())
			testenv.Check(t, p.Start())
			awaitFile(t, dir, awaited)
			time.Sleep(100 * time.Millisecond)
			testenv.Check(t, p.Process.Signal(c.signal))
			if p.exits(t, exitInterrupted, "pegasus: interrupted"); len(names(dir)) > 0 {
				t.Errorf("left behind: %v", names(dir))
			}
		})
	}
}

func TestAClosedPipeEndsQuietly(t *testing.T) {
	dir := t.TempDir()
	p := prepare(t, "generate", "rmat", "--scale", "14")
	p.Env, p.Stdout = append(os.Environ(), "TMPDIR="+dir), nil
	pipe := testenv.Must(p.StdoutPipe())
	testenv.Check(t, p.Start())
	header := testenv.Must(bufio.NewReader(pipe).ReadString('\n'))
	testenv.Check(t, pipe.Close())
	if p.exits(t, exitDone, ""); header != "source\ttarget\n" || p.err.Len() > 0 || len(names(dir)) > 0 {
		t.Errorf("header %q, messages %q, files %v", header, &p.err, names(dir))
	}
}
