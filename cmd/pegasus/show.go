package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"
)

// property is one member of a JSON object. A string's value has no quotes.
type property struct {
	name  string
	value json.RawMessage
}

// members returns the members of a JSON object, in order.
func members(object []byte) []property {
	var all []property
	decoder := json.NewDecoder(bytes.NewReader(object))
	for _, err := decoder.Token(); err == nil && decoder.More(); {
		var name json.Token
		var value json.RawMessage
		if name, err = decoder.Token(); err == nil {
			err = decoder.Decode(&value)
		}
		all = append(all, property{fmt.Sprint(name), bytes.Trim(value, `"`)})
	}
	return all
}

// properties returns the members of a summary, without those on running if no job ran.
func properties(summary []byte) []property {
	all := members(summary)
	var shown []property
	ran := false
	for _, p := range all {
		ran = ran || (p.name == "jobs" && string(p.value) != "0")
	}
	for _, p := range all {
		if ran || (p.name != "jobs" && p.name != "seconds") {
			shown = append(shown, p)
		}
	}
	return shown
}

// readable words a JSON value for a person.
func readable(value []byte) string {
	const mostMembers = 6
	var parts []string
	if list := []json.RawMessage(nil); json.Unmarshal(value, &list) == nil {
		for _, item := range list {
			parts = append(parts, readable(item))
		}
	} else if bytes.HasPrefix(value, []byte("{")) {
		for _, p := range members(value) {
			parts = append(parts, strings.ReplaceAll(p.name, "_", " ")+": "+readable(p.value))
		}
	}
	if parts != nil {
		if len(parts) > mostMembers {
			parts = append(parts[:mostMembers-2], "…", parts[len(parts)-1])
		}
		return strings.Join(parts, "; ")
	}
	if whole, err := strconv.ParseInt(string(value), 10, 64); err == nil {
		return humanize.Comma(whole)
	}
	if number, err := strconv.ParseFloat(string(value), 64); err == nil {
		return strconv.FormatFloat(number, 'g', 3, 64)
	}
	return string(value)
}

// showResult prints a summary and some rows of TSV, in columns.
func showResult(terminal io.Writer, summary []byte, rows string, abridged bool) {
	w := tabwriter.NewWriter(terminal, 0, 0, 2, ' ', 0)
	for _, p := range properties(summary) {
		fmt.Fprintf(w, "%s\t%s\n", strings.ReplaceAll(p.name, "_", " "), readable(p.value))
	}
	if rows != "" {
		fmt.Fprintf(w, "\n%s", rows)
	}
	if abridged && strings.Count(rows, "\n") > previewRows {
		fmt.Fprintln(w, "… for all rows, use -o FILE or a pipe")
	}
	_ = w.Flush() // There is nowhere left to report to.
}
