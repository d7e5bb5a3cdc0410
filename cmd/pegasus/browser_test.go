package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/pegasus/pegasus/internal/testenv"
	"github.com/pegasus/pegasus/pipelines"
)

// hostileIDs would do something if a page or a shell took them for code.
var hostileIDs = []string{
	`<script>console.error(1)</script>`, `$(touch hit)`, `a"b`, "`touch hit`", `it's`, `</title></svg><img src=x onerror=console.error(2)>`,
	`-x`, `a, b; c`, `&amp;`, "tab\there", `{{.}}`, `back\slash!`, "bell\a", strings.Repeat("long", 100),
}

// hostileGraph makes the first the hub of a star, and the others a clique.
func hostileGraph(t *testing.T, dir string) string {
	t.Helper()
	var text bytes.Buffer
	w := csv.NewWriter(&text)
	rows := testenv.Must(csv.NewReader(bytes.NewReader(testenv.Must(os.ReadFile(testenv.Root(t) + "/testdata/follows.csv")))).ReadAll())
	for i, a := range hostileIDs[1:] {
		for _, b := range hostileIDs[1 : i+1] {
			rows = append(rows, []string{a, b})
		}
	}
	for leaf := range 2000 {
		rows = append(rows, []string{fmt.Sprint("leaf ", leaf), hostileIDs[0]})
	}
	testenv.Check(t, w.WriteAll(rows))
	path := filepath.Join(dir, `<b>it's $HOME.csv`)
	testenv.Check(t, os.WriteFile(path, text.Bytes(), 0o600))
	return path
}

// shown is what a reader has of a page.
type shown struct {
	Heading               string
	Titles, IDs, Commands []string
	Plots, Hints          []string
	Overflow              int     // pixels beyond the window's width
	LeastText             float64 // the height of the smallest letters, in pixels
	Foreign               int     // elements that no page of ours has
}

const readPage = `(() => {
	document.querySelectorAll('details').forEach(d => d.open = true);
	const all = s => [...document.querySelectorAll(s)], texts = s => all(s).map(e => e.textContent);
	const size = e => parseFloat(getComputedStyle(e).fontSize) * (e.getScreenCTM ? Math.hypot(e.getScreenCTM().a, e.getScreenCTM().b) : 1);
	return {
		Heading: texts('h1')[0], Titles: texts('summary h3'), IDs: texts('.id'), Commands: texts('.command'), Hints: texts('.mark title'),
		Plots: all('.plots figure').filter(f => f.querySelector('svg').getBoundingClientRect().width > 300 && f.querySelector('path') && f.querySelector('figcaption').textContent).map(f => f.querySelector('h3').textContent),
		Overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
		LeastText: Math.min(...all('p, code, h3, span, text').map(size)), Foreign: all('script, img, b').length,
	};
})()`

// browse opens a file on a phone's screen. It returns the page's complaints, and its requests for anything else.
func browse(t *testing.T, path string) (page shown, faults []string) {
	t.Helper()
	browser, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("chromium is not on the PATH")
	}
	testenv.Check(t, err)
	testenv.NeedIsolation(t)
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(browser), chromedp.DisableGPU,
		chromedp.WSURLReadTimeout(time.Minute), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))...)
	defer cancel()
	ctx, cancel = chromedp.NewContext(ctx)
	defer cancel()
	var mu sync.Mutex
	var seen []string
	err = chromedp.Listen(ctx, func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			if e.Request.URL != "file://"+path {
				seen = append(seen, "a request for "+e.Request.URL)
			}
		case *log.EventEntryAdded:
			seen = append(seen, e.Entry.Text)
		case *runtime.EventConsoleAPICalled, *runtime.EventExceptionThrown:
			seen = append(seen, fmt.Sprintf("%T", e))
		}
	})
	testenv.Check(t, err)
	testenv.Check(t, chromedp.Do(ctx, chromedp.EmulateViewport(360, 740), chromedp.Navigate("file://"+path)))
	page, err = chromedp.Run(ctx, chromedp.Evaluate[shown](readPage))
	testenv.Check(t, err)
	mu.Lock()
	defer mu.Unlock()
	return page, slices.Clone(seen)
}

func TestThePageInABrowser(t *testing.T) {
	dir := t.TempDir()
	graph, path := hostileGraph(t, dir), filepath.Join(dir, "report.html")
	_, s := summarised(t, "report", graph, "--undirected", "-o", path)
	var findings []pipelines.Finding
	testenv.Check(t, json.Unmarshal(s["findings"], &findings))
	page, faults := browse(t, path)
	if len(faults) > 0 || page.Foreign > 0 || page.Heading != filepath.Base(graph) {
		t.Errorf("the page %q has %d foreign elements, and %q", page.Heading, page.Foreign, faults)
	}
	if page.Overflow > 0 || page.LeastText < 10.5 {
		t.Errorf("on a phone the page is %d pixels too wide, and has letters of %.1f pixels", page.Overflow, page.LeastText)
	}
	want := []string{
		"Degree distribution", "PageRank distribution", "Component size distribution", "Triangle distribution", "Radius plot", "Hop plot",
		"Radius against degree", "PageRank against degree", "Triangles against degree", "Scree plot",
		"Eigenvectors 1 and 2", "Eigenvectors 3 and 4", "Eigenvectors 5 and 6", "The matrix in the order of the ids", "The matrix after SlashBurn",
	}
	if !slices.Equal(page.Plots, want) {
		t.Errorf("the plots are %q", page.Plots)
	}
	for _, id := range hostileIDs[:9] {
		if !slices.Contains(page.IDs, id) {
			t.Errorf("the page does not show %s", id)
		}
	}
	if hint := hostileIDs[0] + ": degree 2,000"; !slices.Contains(page.Hints, hint) {
		t.Errorf("no mark says %q", hint)
	}
	if len(page.Commands) != len(findings) || len(findings) < 9 {
		t.Fatalf("the page has %d findings, and the summary %d", len(page.Commands), len(findings))
	}
	for i, f := range findings {
		if page.Commands[i] != f.Command || page.Titles[i] != fmt.Sprint(i+1, ". ", f.Title) {
			t.Errorf("finding %d is %q with %q on the page, and %q with %q in the summary", i+1, page.Titles[i], page.Commands[i], f.Title, f.Command)
		}
		checkExtracts(t, dir, f)
	}
	if !slices.ContainsFunc(findings, func(f pipelines.Finding) bool {
		return slices.Equal(f.Nodes, slices.Sorted(slices.Values(hostileIDs[1:])))
	}) {
		t.Error("no finding has exactly the clique's ids")
	}
}

// checkExtracts runs a finding's command in a shell.
func checkExtracts(t *testing.T, dir string, f pipelines.Finding) {
	t.Helper()
	shell := exec.CommandContext(t.Context(), "bash", "-c", f.Command+" -q")
	shell.Dir, shell.Env = dir, append(os.Environ(), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
	out, err := shell.CombinedOutput()
	if err != nil || slices.Contains(names(dir), "hit") {
		t.Fatalf("%s: %v\n%s", f.Command, err, out)
	}
	table := csv.NewReader(bytes.NewReader(out))
	table.Comma = '\t'
	edges := testenv.Must(table.ReadAll())[1:]
	extracted := slices.Concat(edges...)
	if missing := slices.IndexFunc(f.Nodes, func(id string) bool { return !slices.Contains(extracted, id) }); missing >= 0 {
		t.Errorf("the command of %q does not extract %q", f.Title, f.Nodes[missing])
	}
	if f.Kind == "near-clique" && float64(len(edges)) != f.Evidence.Seen {
		t.Errorf("the command of %q extracts %d edges, want %v", f.Title, len(edges), f.Evidence.Seen)
	}
}

func TestTheBrowserTestSeesFaults(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bad.html")
	testenv.Check(t, os.WriteFile(path, []byte(`<h1 style="width:900px">x</h1><p style="font-size:7px">x<img src="gone.png"><script>console.error(1)</script>`), 0o600))
	page, faults := browse(t, path)
	all := strings.Join(faults, "\n")
	if !strings.Contains(all, "gone.png") || !strings.Contains(all, "ConsoleAPI") || page.Overflow <= 0 || page.LeastText != 7 || page.Foreign != 2 {
		t.Errorf("%+v, %q", page, faults)
	}
}
