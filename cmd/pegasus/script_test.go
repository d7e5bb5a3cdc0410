package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pegasus/pegasus/internal/testenv"
)

// In the scripts, `pegasus ARGS` must succeed and `exits N ARGS` must end with that code.
func TestScripts(t *testing.T) {
	exits := func(ts *testscript.TestScript, want int, args []string) {
		got := 0
		if failure, failed := errors.AsType[*exec.ExitError](ts.Exec(binary, args...)); failed {
			got = failure.ExitCode()
		}
		if got != want || strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
			ts.Fatalf("the exit code is %d, want %d and no stack trace", got, want)
		}
	}
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "scripts"),
		Setup: func(env *testscript.Env) error {
			for _, name := range []string{"GCE_METADATA_HOST", "STORAGE_EMULATOR_HOST"} {
				env.Setenv(name, os.Getenv(name))
			}
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"pegasus": func(ts *testscript.TestScript, _ bool, args []string) { exits(ts, exitDone, args) },
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				exits(ts, testenv.Must(strconv.Atoi(args[0])), args[1:])
			},
		},
	})
}
