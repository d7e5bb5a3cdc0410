package table

import (
	"bytes"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/pegasus/pegasus/internal/fault"
)

// Encoding is the form of a result file.
type Encoding struct {
	Separator   byte
	Compression string        // "", ".gz" or ".zst"
	Legacy      []LegacyField // if set, rows take this form
}

// encodingOf reads the form from a path's ending. An unknown ending means TSV.
func encodingOf(path string) (Encoding, error) {
	e, name := Encoding{Separator: '\t'}, strings.ToLower(strings.TrimRight(path, `/\`))
	for _, compression := range []string{".gz", ".zst"} {
		if rest, found := strings.CutSuffix(name, compression); found {
			e.Compression, name = compression, rest
			break
		}
	}
	if strings.HasSuffix(name, ".csv") {
		e.Separator = ','
	}
	if strings.HasSuffix(name, ".parquet") {
		return e, fault.Inputf("%s: Parquet is not written; use .tsv or .csv", path)
	}
	return e, nil
}

func (e Encoding) ending() string {
	if e.Separator == ',' {
		return ".csv" + e.Compression
	}
	return ".tsv" + e.Compression
}

func (e Encoding) header(columns []string) []byte {
	if e.Legacy != nil {
		return nil
	}
	rows := Rows{separator: e.Separator}
	for _, column := range columns {
		rows.Text(column)
	}
	rows.End()
	return rows.text
}

var zstdEncoder = sync.OnceValues(func() (*zstd.Encoder, error) { return zstd.NewWriter(nil) })

// compress returns text as one gzip member or zstd frame. Those can be joined end to end.
func (e Encoding) compress(text []byte) ([]byte, error) {
	switch {
	case e.Compression == "" || len(text) == 0:
		return text, nil
	case e.Compression == ".zst":
		encoder, err := zstdEncoder()
		if err != nil {
			return nil, err
		}
		return encoder.EncodeAll(text, nil), nil
	}
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write(text); err != nil {
		return nil, err
	}
	err := w.Close()
	return packed.Bytes(), err
}
