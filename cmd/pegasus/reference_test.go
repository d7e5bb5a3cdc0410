package main

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pegasus/pegasus/internal/testenv"
)

var update = flag.Bool("update", false, "write docs/reference.md")

const updateReference = "go test ./cmd/pegasus -run Reference -update"

func flagRow(f *pflag.Flag) string {
	value, usage := pflag.UnquoteUsage(f)
	name := "--" + f.Name
	if len(f.Name) == 1 {
		name = "-" + f.Name
	} else if f.Shorthand != "" {
		name = "-" + f.Shorthand + ", " + name
	}
	if f.NoOptDefVal == "" {
		name += " " + value
	}
	return fmt.Sprintf("| `%s` | %s |\n", strings.ReplaceAll(name, "|", `\|`), strings.NewReplacer("|", `\|`, "<", `\<`, "*", `\*`).Replace(usage))
}

func flagTable(rows []string) string {
	if len(rows) == 0 {
		return ""
	}
	return "\n| Flag | Meaning |\n|---|---|\n" + strings.Join(rows, "")
}

// reference lists once the flags that commands have in common with pagerank.
func reference() string {
	cobra.EnableCommandSorting = false
	defer func() { cobra.EnableCommandSorting = true }()
	root := new(app).root()
	model, _, _ := root.Find([]string{"pagerank"})
	shared, isShared := map[string][]string{}, map[string]bool{}
	model.Flags().VisitAll(func(f *pflag.Flag) {
		if section := f.Annotations[sectionKey]; section != nil && f.Name != "plot" && f.Name != "output-format" {
			shared[section[0]], isShared[flagRow(f)] = append(shared[section[0]], flagRow(f)), true
		}
	})
	var page strings.Builder
	fmt.Fprintf(&page, "# Command reference\n\nThis is the program's own help, written out by `%s`. [Commands](commands.md) has the columns, summaries and exit codes.\n", updateReference)
	for _, command := range root.Commands() {
		fmt.Fprintf(&page, "\n## %s\n\n```text\npegasus %s\n\n%s\n\n%s\n```\n", command.Name(), command.Use, command.Long, command.Example)
		var own, sections []string
		command.Flags().VisitAll(func(f *pflag.Flag) {
			if !isShared[flagRow(f)] {
				own = append(own, flagRow(f))
			} else if section := f.Annotations[sectionKey]; section != nil && !slices.Contains(sections, section[0]) {
				sections = append(sections, section[0])
			}
		})
		if page.WriteString(flagTable(own)); sections != nil {
			fmt.Fprintf(&page, "\nIt also takes [common flags](#common-flags) from: %s.\n", strings.Join(sections, "; "))
		}
	}
	page.WriteString("\n## Common flags\n")
	for _, section := range []string{inputSection, outputSection, runSection, beamSection} {
		fmt.Fprintf(&page, "\n### %s\n%s", section, flagTable(shared[section]))
	}
	return strings.NewReplacer("\n\n\n\n", "\n\n", "\n\n\n```", "\n```").Replace(page.String())
}

func TestTheReferenceIsCurrent(t *testing.T) {
	path, want := testenv.Root(t)+"/docs/reference.md", reference()
	if *update {
		testenv.Check(t, os.WriteFile(path, []byte(want), 0o600))
	}
	if string(testenv.Must(os.ReadFile(path))) != want {
		t.Errorf("docs/reference.md is out of date: run %s", updateReference)
	}
}
