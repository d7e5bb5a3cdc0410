package store

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"

	"github.com/pegasus/pegasus/internal/coders"
	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/files"
)

// A pack is the one kind of data file: blobs back to back, then their index.
//
//	blob … blob | magic | count varint | entry … entry
//	entry: label length varint | label | blob length varint | blob CRC-32C uint32
//
// The manifest holds the index's length and checksum, so every byte is vouched
// for, and one blob costs two range reads.
const (
	gridMagic       = "PGSGRID1"
	dictionaryMagic = "PGSDICT1"
)

var errMissing = errors.New("it is missing")

// extent is where a blob lies in its pack.
type extent struct {
	offset, length int64
	crc            uint32
}

// writePack stores n blobs, each with a label that goes into the index.
func writePack(ctx context.Context, to Destination, name, magic string, n int, blob func(i int) (label, data []byte)) (File, error) {
	file := File{Name: name}
	err := files.Write(ctx, files.Join(to.Dir, to.Data, name), files.WriteOptions{Durable: to.Durable}, func(w io.Writer) error {
		const flushAt = 1 << 20
		index := coders.AppendInt([]byte(magic), n)
		var pending []byte
		for i := range n {
			label, data := blob(i)
			index = coders.AppendInt(coders.AppendBytes(index, label), len(data))
			index = binary.LittleEndian.AppendUint32(index, coders.Checksum(data))
			file.Size += int64(len(data))
			if pending = append(pending, data...); len(pending) >= flushAt {
				if _, err := w.Write(pending); err != nil {
					return err
				}
				pending = pending[:0]
			}
		}
		file.IndexSize, file.IndexCRC = int64(len(index)), coders.Checksum(index)
		file.Size += file.IndexSize
		_, err := w.Write(append(pending, index...))
		return err
	})
	return file, err
}

// readIndex calls entry with the label and extent of each blob in a pack.
func readIndex(ctx context.Context, path string, file File, magic string, entry func(label *coders.Reader, at extent)) error {
	blobBytes := file.Size - file.IndexSize
	index, err := readChecked(ctx, path, []extent{{blobBytes, file.IndexSize, file.IndexCRC}})
	if err != nil {
		return err
	}
	r := coders.NewReader(index[0])
	if string(r.Fixed(len(magic))) != magic {
		r.Fail()
	}
	var at extent
	for range r.Count() {
		label := coders.NewReader(r.Bytes())
		at = extent{at.offset + at.length, int64(r.Int(int(blobBytes - at.offset - at.length))), r.Uint32()}
		if entry(label, at); label.Close() != nil {
			r.Fail()
		}
	}
	if r.Close() != nil || at.offset+at.length != blobBytes {
		return fault.Damaged(path, coders.ErrMalformed)
	}
	return nil
}

// readChecked returns blobs, given in file order. Neighbours share one read.
func readChecked(ctx context.Context, path string, extents []extent) ([][]byte, error) {
	blobs := make([][]byte, 0, len(extents))
	for len(extents) > 0 {
		n, start := 1, extents[0].offset
		for n < len(extents) && extents[n].offset == extents[n-1].offset+extents[n-1].length {
			n++
		}
		data, err := files.ReadRange(ctx, path, start, extents[n-1].offset+extents[n-1].length-start)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, fault.Damaged(path, errMissing)
		} else if err != nil {
			return nil, err
		}
		for _, at := range extents[:n] {
			blob := data[at.offset-start:][:at.length]
			if coders.Checksum(blob) != at.crc {
				return nil, fault.Damaged(path, coders.ErrChecksum)
			}
			blobs = append(blobs, blob)
		}
		extents = extents[n:]
	}
	return blobs, nil
}
