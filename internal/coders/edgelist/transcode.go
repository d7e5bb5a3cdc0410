package edgelist

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// transcode turns UTF-16 into UTF-8, and lone carriage returns into line feeds if the text has no others. It reports whether it changed anything.
func transcode(text *bufio.Reader) (_ io.Reader, changed bool, err error) {
	head, err := peek(text)
	if order, wide := utf16Order(head); wide && err == nil {
		decoder := unicode.UTF16(order, unicode.UseBOM).NewDecoder()
		text, changed = bufio.NewReaderSize(transform.NewReader(text, strictDecoder{decoder}), blockSize), true
		head, err = peek(text)
	}
	if inner := bytes.TrimRight(head, "\r\n"); bytes.IndexByte(inner, '\r') >= 0 && bytes.IndexByte(inner, '\n') < 0 {
		return returnReader{text}, true, err
	}
	return text, changed, err
}

func peek(text *bufio.Reader) ([]byte, error) {
	head, err := text.Peek(blockSize)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// utf16Order knows UTF-16 by its byte-order mark, or by a zero beside each of the first few letters.
func utf16Order(head []byte) (_ unicode.Endianness, wide bool) {
	const letters = 4
	var zeros [2]int
	for i, c := range head[:min(len(head), 2*letters)] {
		if c == 0 {
			zeros[i%2]++
		}
	}
	if bytes.HasPrefix(head, []byte("\xfe\xff")) || zeros == [2]int{letters, 0} {
		return unicode.BigEndian, true
	}
	utf32 := bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00"))
	return unicode.LittleEndian, (bytes.HasPrefix(head, []byte("\xff\xfe")) && !utf32) || zeros == [2]int{0, letters}
}

var errUTF16 = errors.New("its UTF-16 text is cut off or corrupt")

// strictDecoder fails where its decoder would put the replacement character, which could make two ids one.
type strictDecoder struct{ transform.Transformer }

func (d strictDecoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	written, read, err = d.Transformer.Transform(dst, src, atEOF)
	listed := bytes.Count(src[:read], []byte("\xfd\xff")) + bytes.Count(src[:read], []byte("\xff\xfd"))
	if bytes.Count(dst[:written], []byte("\ufffd")) > listed {
		return 0, 0, errUTF16
	}
	return written, read, err
}

type returnReader struct{ from io.Reader }

func (r returnReader) Read(p []byte) (int, error) {
	n, err := r.from.Read(p)
	for i, c := range p[:n] {
		if c == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}
