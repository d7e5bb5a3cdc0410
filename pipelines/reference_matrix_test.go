package pipelines

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pegasus/pegasus/internal/testenv"
)

// plainMatrix is a list of entries. With gonum's dense solvers, it is what spectral results are held to.
type plainMatrix struct {
	rows, columns int
	entries       []plainRow
}

func (g plainGraph) matrix() plainMatrix {
	m := plainMatrix{rows: len(g.ids), columns: len(g.ids)}
	for edge, weight := range g.edges {
		m.entries = append(m.entries, plainRow{edge[0], edge[1], weight})
	}
	return m
}

// undirectedMatrix has a 1 both ways for each pair.
func undirectedMatrix(n int, pairs [][2]int) plainMatrix {
	m := plainMatrix{rows: n, columns: n}
	for _, pair := range pairs {
		m.entries = append(m.entries, plainRow{pair[0], pair[1], 1})
	}
	return m.symmetrised()
}

// symmetrised has each entry both ways, and the larger of two. Of repeats, it keeps the largest.
func (m plainMatrix) symmetrised() plainMatrix {
	var all []plainRow
	for _, e := range m.entries {
		all = append(all, e, plainRow{e.target, e.source, e.weight})
	}
	m.entries = distinctEntries(all)
	return m
}

func distinctEntries(all []plainRow) []plainRow {
	slices.SortFunc(all, func(a, b plainRow) int {
		if a.source != b.source {
			return a.source - b.source
		}
		return cmp.Or(a.target-b.target, cmp.Compare(b.weight, a.weight))
	})
	return slices.CompactFunc(all, func(a, b plainRow) bool { return a.source == b.source && a.target == b.target })
}

func (m plainMatrix) dense() *mat.Dense {
	dense := mat.NewDense(m.rows, m.columns, nil)
	for _, e := range m.entries {
		dense.Set(e.source, e.target, dense.At(e.source, e.target)+e.weight)
	}
	return dense
}

func sparseOf(dense mat.Matrix) (m plainMatrix) {
	m.rows, m.columns = dense.Dims()
	for i := range m.rows {
		for j := range m.columns {
			if value := dense.At(i, j); value != 0 {
				m.entries = append(m.entries, plainRow{i, j, value})
			}
		}
	}
	return m
}

func (m plainMatrix) transposed() plainMatrix {
	turned := plainMatrix{rows: m.columns, columns: m.rows}
	for _, e := range m.entries {
		turned.entries = append(turned.entries, plainRow{e.target, e.source, e.weight})
	}
	return turned
}

// miss returns ‖m·x − scale·y‖.
func (m plainMatrix) miss(x []float64, scale float64, y []float64) float64 {
	r := floats.ScaleTo(make([]float64, m.rows), -scale, y)
	for _, e := range m.entries {
		r[e.source] += e.weight * x[e.target]
	}
	return floats.Norm(r, 2)
}

// eigenvalues returns all, the largest first.
func (m plainMatrix) eigenvalues() []float64 {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(m.rows, m.dense().RawMatrix().Data), false) {
		panic("gonum fails")
	}
	values := eigen.Values(nil)
	slices.Reverse(values)
	return values
}

// byMagnitude puts the positive one first of two that tie.
func byMagnitude(values []float64) []float64 {
	tie := 1e-9 * floats.Norm(values, math.Inf(1))
	key := func(value float64) float64 { return max(value, -value-tie) }
	return slices.SortedFunc(slices.Values(values), func(a, b float64) int { return cmp.Compare(key(b), key(a)) })
}

func (m plainMatrix) svd(kind mat.SVDKind) *mat.SVD {
	var svd mat.SVD
	if !svd.Factorize(m.dense(), kind) {
		panic("gonum fails")
	}
	return &svd
}

// file writes the matrix as Matrix Market.
func (m plainMatrix) file(t tester, dir string) Task {
	text := fmt.Appendf(nil, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", m.rows, m.columns, len(m.entries))
	for _, e := range m.entries {
		text = fmt.Appendln(text, e.source+1, e.target+1, e.weight)
	}
	return on(writeFile(t, dir, "matrix.mtx", string(text)))
}

// numbersIn returns a file's first line, and the numbers on each line that is no comment.
func numbersIn(path string) (first string, lines [][]float64) {
	file := testenv.Must(os.Open(path))
	defer func() { _ = file.Close() }()
	var text io.Reader = file
	if strings.HasSuffix(path, ".gz") {
		text = testenv.Must(gzip.NewReader(file))
	}
	for scanner := bufio.NewScanner(text); scanner.Scan(); {
		first = cmp.Or(first, scanner.Text())
		if fields := strings.Fields(scanner.Text()); len(fields) > 0 && !strings.ContainsAny(fields[0], "#%") {
			numbers := make([]float64, len(fields))
			for i, field := range fields {
				numbers[i] = number(field)
			}
			lines = append(lines, numbers)
		}
	}
	return first, lines
}

// readMatrix reads a sound Matrix Market file.
func readMatrix(path string) plainMatrix {
	banner, lines := numbersIn(path)
	m := plainMatrix{rows: int(lines[0][0]), columns: int(lines[0][1])}
	general, row, column := strings.Contains(banner, "general"), 0, 0
	for _, line := range lines[1:] {
		e := plainRow{row, column, line[0]}
		if len(line) > 1 {
			e = plainRow{int(line[0]) - 1, int(line[1]) - 1, append(line, 1)[2]}
		} else if row++; row == m.rows {
			if row, column = 0, column+1; !general {
				row = column
			}
		}
		if m.entries = append(m.entries, e); strings.Contains(banner, "skew") {
			e.weight = -e.weight
		}
		if !general && e.source != e.target {
			m.entries = append(m.entries, plainRow{e.target, e.source, e.weight})
		}
	}
	return m
}

// readEdges reads the first two columns of a file of integers, with a 1 for each distinct edge.
func readEdges(path string) plainMatrix {
	_, lines := numbersIn(path)
	var ids []float64
	for _, line := range lines {
		ids = append(ids, line[:2]...)
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)
	ranks := make([]int, int(ids[len(ids)-1])+1)
	for rank, id := range ids {
		ranks[int(id)] = rank
	}
	m := plainMatrix{rows: len(ids), columns: len(ids)}
	for _, line := range lines {
		m.entries = append(m.entries, plainRow{ranks[int(line[0])], ranks[int(line[1])], 1})
	}
	m.entries = distinctEntries(m.entries)
	return m
}

// columnsOf returns those of a table, after the first.
func columnsOf(t tester, text string) [][]float64 {
	t.Helper()
	rows := rowsOf(t, text)
	columns := make([][]float64, len(rows[0])-1)
	for _, row := range rows {
		for j := range columns {
			columns[j] = append(columns[j], number(row[j+1]))
		}
	}
	return columns
}
