package edgelist

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/pegasus/pegasus/internal/coders"
)

// Options override what Detect would find. The zero value overrides nothing.
type Options struct {
	Format   Format
	Columns  []string // source, target and perhaps weight: header names, or numbers from 1
	Header   *bool
	Weighted *bool
	Tuple    TupleOptions
	Timing   Timing
}

// Detection is what the first rows of a file show.
type Detection struct {
	Dialect Dialect
	Empty   bool          // the file has no rows
	Kind    coders.IDKind // the narrowest kind that holds the ids seen
	Notes   []string      // choices that the user may want to reverse
}

// sampleRow is a line that is neither blank nor a comment.
type sampleRow struct {
	text       []byte
	start, end int64
	line       int
	fields     [][]byte
	problem    bool // it is the line with which DIMACS declares a graph
}

// sample reads the first rows of a file, and its first line whatever that holds.
func sample(text io.Reader) (rows []sampleRow, firstLine []byte, err error) {
	const enoughRows, enoughBytes = 64, 1 << 20
	var lines lineReader
	lines.reset(text)
	var offset int64
	dimacs := false
	for number := 1; len(rows) < enoughRows && (len(rows) < 2 || offset-rows[0].start < enoughBytes); number++ {
		if number == 1 {
			if err := lines.fill(); err != nil {
				return nil, nil, err
			}
			if err := refuseForeign(lines.buf[:lines.end]); err != nil {
				return nil, nil, err
			}
			if mark := []byte("\ufeff"); bytes.HasPrefix(lines.buf[:lines.end], mark) {
				lines.start, offset = len(mark), int64(len(mark))
			}
			dimacs = dimacsPattern.Match(lines.buf[lines.start:lines.end])
		}
		line, err := lines.next(1)
		if errors.Is(err, errLongLine) {
			err = &LineError{Line: number, Problem: err.Error()}
		}
		if err != nil || len(line) == 0 {
			return rows, firstLine, err
		}
		row := sampleRow{text: slices.Clone(trimLine(line[:len(line)-1])), start: offset, line: number, problem: dimacs && len(rows) == 0}
		offset += int64(len(line))
		row.end = offset
		if number == 1 {
			firstLine = row.text
		}
		if len(bytes.Trim(row.text, ",;|")) > 0 && !isComment(row.text) && (!dimacs || !isDIMACSComment(row.text)) {
			rows = append(rows, row)
		}
	}
	return rows, firstLine, nil
}

// Detect works out the dialect of the text. Faults in the text are *LineError or *FormatError.
func Detect(text io.Reader, options Options) (Detection, error) {
	rows, firstLine, err := sample(text)
	switch {
	case err == nil && options.Format == Tuples && bannerPattern.Match(firstLine):
		return Detection{}, &LineError{Line: 1, Problem: "it is a matrix, and a tensor has three modes or more; use svd"}
	case err == nil && bannerPattern.Match(firstLine):
		return detectMatrix(firstLine, rows, options)
	case err != nil || len(rows) == 0:
		return Detection{Empty: true, Kind: coders.Signed}, err
	case options.Format == Market:
		return Detection{}, &LineError{Line: 1, Problem: "a Matrix Market file begins with %%MatrixMarket"}
	case rows[0].problem:
		return detectDIMACS(rows[0], options)
	case options.Format == METIS:
		return detectMETIS(rows[0], options)
	}
	titles, detect := 0, detectLists
	if options.Format == Tuples {
		detect = detectTuples
	}
	if options.Format != Adjacency && options.Format != Nodes && isSet(options.Header, true) {
		rows, titles = dropTitles(rows)
	}
	found, err := detect(rows, options)
	if titles > 0 {
		found.Notes = append(found.Notes, fmt.Sprintf("what stands above line %d is passed over as a title", rows[0].line))
	}
	if bytes.HasPrefix(firstLine, []byte("% sym")) {
		found.Notes = append(found.Notes, "its first line says \"sym\", but edges are directed as listed unless you pass --undirected")
	}
	return found, err
}

// detectLists is Detect for edges, adjacency lists and nodes.
func detectLists(rows []sampleRow, options Options) (_ Detection, err error) {
	d := Dialect{Format: options.Format, Target: 1, Weight: -1}
	if d.Format == "" {
		d.Format = Edges
	}
	if d.Format != Edges {
		d.Target = 0
	}
	d.Separator = chooseSeparator(rows, d.Format)
	if err := splitAll(rows, d.Separator); err != nil {
		return Detection{}, err
	}
	found := Detection{Kind: coders.Signed}
	if d.Format == Edges {
		if found.Notes, err = d.chooseColumns(rows, options); err == nil && options.Timing.Wanted {
			found.Notes, err = nil, d.chooseTime(rows, options.Timing)
		}
		if err != nil {
			return Detection{}, &LineError{Line: rows[0].line, Problem: err.Error()}
		}
	} else {
		d.Header = isSet(options.Header, slices.Contains(nodeNames, columnName(rows[0].fields[0])))
	}
	d.Skip, d.SkipLines = rows[0].start, rows[0].line-1
	if d.Header {
		d.Skip, d.SkipLines, rows = rows[0].end, rows[0].line, rows[1:]
	}
	if !d.integerIDs(rows) {
		found.Kind = coders.Text
	}
	found.Dialect, found.Empty = d, len(rows) == 0
	return found, nil
}

func isSet(flag *bool, otherwise bool) bool {
	if flag == nil {
		return otherwise
	}
	return *flag
}

// splitAll gives each row its fields, at least one, or fails if the first row has none.
func splitAll(rows []sampleRow, separator byte) error {
	for i := range rows {
		fields, err := split(nil, rows[i].text, separator)
		if err != nil && i == 0 {
			return &LineError{Line: rows[0].line, Problem: err.Error()}
		}
		if len(fields) == 0 { // the parser will report the row
			fields = [][]byte{rows[i].text}
		}
		rows[i].fields = fields
	}
	return nil
}

// chooseSeparator prefers a separator that yields integer ids, then one that
// cuts all rows alike, then one that cuts the first row at all.
func chooseSeparator(rows []sampleRow, format Format) byte {
	best, bestScore := byte('\t'), 0
	for _, separator := range []byte{'\t', ',', ';', '|', Blanks} {
		if splitAll(rows, separator) != nil {
			continue
		}
		cuts, alike, integers := len(rows[0].fields) > 1, true, true
		for i, row := range rows {
			alike = alike && len(row.fields) == len(rows[0].fields)
			cuts = cuts || (format != Edges && len(row.fields) > 1)
			if i > 0 || len(rows) == 1 { // the first row may be a header
				integers = integers && isInteger(row.fields[0]) && (format != Edges || (len(row.fields) > 1 && isInteger(row.fields[1])))
			}
		}
		score := 0
		switch {
		case !cuts:
		case integers:
			score = 3
		case separator == Blanks && format == Nodes: // names may have spaces
		case alike && separator != Blanks:
			score = 2
		case alike || format != Nodes:
			score = 1
		}
		if score > bestScore {
			best, bestScore = separator, score
		}
	}
	if bestScore == 0 && format != Nodes {
		return Blanks
	}
	return best
}

// Column names that mark a header, in the form that columnName gives.
var (
	sourceNames = []string{"source", "src", "from", "sourceid", "srcid", "fromid", "sourcenode", "fromnode", "fromnodeid", "node1", "id1"}
	targetNames = []string{"target", "dst", "to", "targetid", "dstid", "toid", "targetnode", "tonode", "tonodeid", "node2", "id2", "dest", "destination"}
	weightNames = []string{"weight", "weights"}
	nodeNames   = []string{"node", "id", "nodeid", "vertex"}
)

var namePunctuation = strings.NewReplacer("_", "", " ", "", "-", "")

func columnName(field []byte) string { return namePunctuation.Replace(strings.ToLower(string(field))) }

func findColumn(header [][]byte, names ...string) int {
	return slices.IndexFunc(header, func(field []byte) bool { return slices.Contains(names, columnName(field)) })
}

// chooseColumns settles the header and the columns of an edge list.
func (d *Dialect) chooseColumns(rows []sampleRow, options Options) (notes []string, err error) {
	first := rows[0].fields
	source, target, weight := findColumn(first, sourceNames...), findColumn(first, targetNames...), findColumn(first, weightNames...)
	named := isSet(options.Header, true) && source >= 0 && target >= 0
	if named {
		d.Source, d.Target = source, target
	}
	for i, column := range options.Columns {
		number, err := strconv.Atoi(column)
		if err != nil {
			number, named = findColumn(first, columnName([]byte(column)))+1, true
		}
		if number < 1 || number > len(first) {
			return nil, fmt.Errorf("--columns names %q, which is not a column of %s", column, quote(rows[0].text))
		}
		*[]*int{&d.Source, &d.Target, &d.Weight}[i] = number - 1
	}
	if d.Source == d.Target {
		return nil, errors.New("--columns names one column as both source and target")
	}
	if weight == d.Source || weight == d.Target {
		weight = -1
	}
	d.Header = isSet(options.Header, named || weight >= 0 || d.namesOverIntegers(rows))
	if d.Header && d.Weight < 0 && (len(options.Columns) == 0 || isSet(options.Weighted, false)) {
		d.Weight = weight
	}
	spare := 0
	for spare == d.Source || spare == d.Target {
		spare++
	}
	switch {
	case !isSet(options.Weighted, true):
		d.Weight = -1
	case d.Weight >= 0:
	case options.Weighted != nil:
		d.Weight = spare
	case spare < len(first) && len(options.Columns) == 0:
		notes = append(notes, fmt.Sprintf("column %d is ignored; pass --weighted if it holds weights", spare+1))
	}
	// An empty last cell is common where every cell has its separator.
	d.Fields, d.Ragged = max(len(first), d.needs()), d.Separator != Blanks && d.Header
	if len(options.Columns) > 0 {
		d.Fields, d.Ragged = 0, true
	}
	return notes, nil
}

// namesOverIntegers reports whether the first row has words where all others have integer ids.
func (d *Dialect) namesOverIntegers(rows []sampleRow) bool {
	first := rows[0].fields
	isWord := func(field []byte) bool {
		_, err := strconv.ParseFloat(string(field), 64)
		return err != nil
	}
	hasIDs := func(row sampleRow) bool { return len(row.fields) > max(d.Source, d.Target) }
	return hasIDs(rows[0]) && slices.ContainsFunc(rows[1:], hasIDs) &&
		isWord(first[d.Source]) && isWord(first[d.Target]) && d.integerIDs(rows[1:])
}

// integerIDs reports whether the rows have integers wherever they have both ids.
func (d *Dialect) integerIDs(rows []sampleRow) bool {
	return !slices.ContainsFunc(rows, func(row sampleRow) bool {
		return len(row.fields) > max(d.Source, d.Target) && (!isInteger(row.fields[d.Source]) || !isInteger(row.fields[d.Target]))
	})
}
