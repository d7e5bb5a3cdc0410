package edgelist

import (
	"regexp"
	"slices"
)

var separatorLine = regexp.MustCompile(`^"?sep=.?"?$`)

// dropTitles returns the rows without a spreadsheet's "sep=" line, or without the few lines of one cell that stand above a header.
// It takes those for titles only if they have no separator, the header has words alone, and the rows below it are as wide.
func dropTitles(rows []sampleRow) (_ []sampleRow, dropped int) {
	const mostTitles = 5
	if len(rows) > 1 && separatorLine.Match(rows[0].text) {
		return rows[1:], 0
	}
	for _, separator := range []byte{'\t', ',', ';', '|'} {
		if splitAll(rows, separator) != nil {
			continue
		}
		titles := slices.IndexFunc(rows, func(row sampleRow) bool { return len(row.fields) > 1 })
		if titles < 1 || titles > mostTitles || titles == len(rows)-1 {
			continue
		}
		header, body := rows[titles].fields, rows[titles+1:]
		if findColumn(header, slices.Concat(modeNames, nodeNames)...) >= 0 && !slices.ContainsFunc(header, isNumberField) && len(body[0].fields) == len(header) {
			return rows[titles:], titles
		}
	}
	return rows, 0
}
