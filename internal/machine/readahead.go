package machine

import "io"

// ReadAhead reads from source on a goroutine of its own, so that decompressing
// overlaps parsing. Close returns once that goroutine has let go of source.
func ReadAhead(source io.Reader) io.ReadCloser {
	const buffers, bufferSize = 4, 256 << 10
	a := &ahead{full: make(chan []byte, buffers), empty: make(chan []byte, buffers), stop: make(chan struct{})}
	for range buffers {
		a.empty <- nil
	}
	go func() {
		defer close(a.full)
		for a.err == nil {
			select {
			case <-a.stop:
				return
			case buf := <-a.empty:
				buf = Resize(buf, bufferSize)
				size := 0
				for size < len(buf) && a.err == nil {
					var n int
					n, a.err = source.Read(buf[size:])
					size += n
				}
				a.full <- buf[:size]
			}
		}
	}()
	return a
}

type ahead struct {
	full, empty chan []byte
	stop        chan struct{}
	err         error // read only once full is closed
	buf         []byte
	at          int
}

func (a *ahead) Read(p []byte) (int, error) {
	for a.at == len(a.buf) {
		next, more := <-a.full
		if !more {
			return 0, a.err
		}
		if a.buf != nil {
			a.empty <- a.buf
		}
		a.buf, a.at = next, 0
	}
	n := copy(p, a.buf[a.at:])
	a.at += n
	return n, nil
}

func (a *ahead) Close() error {
	close(a.stop)
	for more := true; more; {
		_, more = <-a.full
	}
	return nil
}
