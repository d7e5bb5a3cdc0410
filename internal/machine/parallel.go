package machine

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
)

// For calls work(0) … work(n-1) on up to Threads goroutines, lowest first. It
// starts nothing new after a failure, and returns the error of the lowest index.
func (l Limits) For(ctx context.Context, n int, work func(i int) error) error {
	var (
		next   atomic.Int64
		mu     sync.Mutex
		first  error
		lowest = n
	)
	loop := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			err := context.Cause(ctx)
			if err == nil {
				err = Guard(func() error { return work(i) })
			}
			if err != nil {
				next.Store(int64(n))
				mu.Lock()
				if i < lowest {
					first, lowest = err, i
				}
				mu.Unlock()
			}
		}
	}
	var helpers sync.WaitGroup
	for range min(l.Threads(), n) - 1 {
		helpers.Go(loop)
	}
	loop()
	helpers.Wait()
	return first
}

// Chunks is For over 0 … n-1 in ranges of the given size. The ranges do not depend on the threads.
func (l Limits) Chunks(ctx context.Context, n, size int, work func(from, to int)) error {
	return l.For(ctx, (n+size-1)/size, func(i int) error {
		work(i*size, min((i+1)*size, n))
		return nil
	})
}

// Guard turns a panic in work, such as one in a user's operator, into an error.
func Guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return work()
}
