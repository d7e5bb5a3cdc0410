package main

import (
	"bufio"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/creack/pty"

	"github.com/pegasus/pegasus/internal/testenv"
)

func onTerminal(t *testing.T, args ...string) (*process, *os.File) {
	t.Helper()
	p := prepare(t, args...)
	p.Stdout, p.Stderr = nil, nil
	terminal := testenv.Must(pty.StartWithSize(p.Cmd, &pty.Winsize{Rows: 40, Cols: 120}))
	t.Cleanup(func() { _ = terminal.Close() })
	return p, terminal
}

func TestATerminalGetsTheSummaryAndTheTopRows(t *testing.T) {
	input := rmat(t, 10)
	highest := strings.Fields(pegasus(t, "pagerank", input, "--top", "1"))[2:]
	p, terminal := onTerminal(t, "pagerank", input, "--quiet")
	screen, _ := io.ReadAll(terminal) // Linux ends a terminal with an error.
	p.exits(t, exitDone, "")
	want := `(?s)^nodes +\d+\r\nedges +[\d,]+\r\n.*converged +true.*\nnode +score\r\n` +
		regexp.QuoteMeta(highest[0]) + " +" + regexp.QuoteMeta(highest[1]) + `\r\n([^\n]*\n){9}… for all rows`
	if !regexp.MustCompile(want).Match(screen) {
		t.Errorf("the screen is\n%s", screen)
	}
}

func TestATerminalGetsABarUntilCtrlC(t *testing.T) {
	p, terminal := onTerminal(t, "pagerank", rmat(t, 10), "--iterations", forever)
	bar := regexp.MustCompile(`\d+% \|.*\|.* step \d+ of about ` + forever + `, residual \S+, \S+s left`)
	screen := bufio.NewReader(terminal)
	for drawings := 0; !bar.MatchString(testenv.Must(screen.ReadString('\r'))); drawings++ {
		if drawings > 500 {
			t.Fatal("no bar was drawn")
		}
	}
	testenv.Must(terminal.WriteString("\x03"))
	rest, _ := io.ReadAll(screen)
	if p.exits(t, exitInterrupted, ""); !strings.HasSuffix(string(rest), "\rpegasus: interrupted\r\n") {
		t.Errorf("the screen ends with %q", rest)
	}
}
