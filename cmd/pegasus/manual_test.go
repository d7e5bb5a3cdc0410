package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/pegasus/pegasus/internal/testenv"
)

// A block marked sh must succeed. A plain block right after it is what it prints.
var shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:\n```\n(.*?)```)?")

func TestTheManualsCommandsRun(t *testing.T) {
	root := testenv.Root(t)
	blocks := 0
	for _, page := range append(testenv.Must(filepath.Glob(root+"/docs/*.md")), root+"/README.md") {
		dir := t.TempDir()
		testenv.Check(t, os.Symlink(root+"/testdata", dir+"/testdata"))
		for _, block := range shellBlock.FindAllStringSubmatch(string(testenv.Must(os.ReadFile(page))), -1) {
			var log strings.Builder
			shell := exec.CommandContext(t.Context(), "sh", "-ec", strings.ReplaceAll(block[1], "go run ./cmd/pegasus", "pegasus"))
			shell.Dir, shell.Stderr = dir, &log
			shell.Env = append(os.Environ(), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
			out, err := shell.Output()
			if blocks++; err != nil || (block[2] != "" && string(out) != block[2]) {
				t.Errorf("%s:\n%sgives %v\n%s%s", page, block[1], err, out, &log)
			}
		}
	}
	if blocks == 0 {
		t.Error("no commands were found")
	}
}
