// Package piped runs a program that turns messages into codewords, checks every word
// that it writes, and times it.
package piped

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/ldpc/ldpc/bench/internal/verify"
)

// A Program starts work on the two pipes, which it must close, and stops if ctx ends. The
// function that it returns waits for the end of that work.
type Program func(ctx context.Context, stdin, stdout *os.File) (wait func() error, err error)

// A Job is packed messages and the codewords that they must give. A run goes round them.
type Job struct {
	Messages, Codewords []byte
	MessageSize         int
	CodewordBits        int

	// Patience is how long a program may go without reading, writing or ending.
	Patience time.Duration
}

func (j *Job) codewordSize() int { return (j.CodewordBits + 7) / 8 }

const chunk = 64 << 10 // bytes; the room in a pipe on Linux

// A run is one execution of a program.
type run struct {
	*Job
	count         int64
	written, read atomic.Int64 // bytes
	finished      time.Time    // when the last codeword came
}

// Run gives count messages to program, and returns the time from its start to its last codeword.
func (j *Job) Run(ctx context.Context, program Program, count int64) (time.Duration, error) {
	stdin, messages, err := os.Pipe()
	if err != nil {
		return 0, err
	}
	defer messages.Close()
	codewords, stdout, err := os.Pipe()
	if err != nil {
		stdin.Close()
		return 0, err
	}
	defer codewords.Close()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)

	r, start := &run{Job: j, count: count}, time.Now()
	wait, err := program(ctx, stdin, stdout)
	if err != nil {
		return 0, err
	}
	context.AfterFunc(ctx, func() {
		messages.Close()
		codewords.Close()
	})
	go r.feed(messages)
	go r.watch(ctx, stop)
	if err := r.collect(codewords); err != nil {
		stop(err)
	}
	exit := wait()
	// A program's error is quoted and not wrapped: its broken pipe is not the caller's.
	switch done := r.read.Load() / int64(j.codewordSize()); {
	case ctx.Err() != nil:
		return 0, context.Cause(ctx)
	case exit != nil:
		return 0, fmt.Errorf("it failed after %d of %d codewords: %v", done, count, exit)
	case done < count:
		return 0, fmt.Errorf("it ended after %d of %d codewords, which take %d bytes each", done, count, j.codewordSize())
	}
	return r.finished.Sub(start), nil
}

// feed writes the messages. If the program stops reading, its output tells why.
func (r *run) feed(messages *os.File) {
	defer messages.Close()
	for total := r.count * int64(r.MessageSize); r.written.Load() < total; {
		at := r.written.Load()
		next := r.Messages[at%int64(len(r.Messages)):]
		n, err := messages.Write(next[:min(int64(len(next)), chunk, total-at)])
		if r.written.Add(int64(n)); err != nil {
			return
		}
	}
}

// collect reads to the end of the output, or to the first byte that is wrong.
func (r *run) collect(codewords io.Reader) error {
	buf, total := make([]byte, chunk), r.count*int64(r.codewordSize())
	for {
		at := r.read.Load()
		want := r.Codewords[at%int64(len(r.Codewords)):]
		if at < total {
			want = want[:min(int64(len(want)), total-at)]
		}
		n, err := codewords.Read(buf[:min(len(buf), len(want))])
		switch {
		case n > 0 && at == total:
			return fmt.Errorf("it wrote more than the %d bytes that %d codewords take", total, r.count)
		case !bytes.Equal(buf[:n], want[:n]):
			return r.wrongBit(8*at + int64(verify.FirstDifference(buf[:n], want)))
		case n > 0 && at+int64(n) == total:
			r.finished = time.Now()
		}
		if r.read.Add(int64(n)); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func (r *run) wrongBit(at int64) error {
	word, bit := at/int64(8*r.codewordSize()), int(at%int64(8*r.codewordSize()))
	if bit >= r.CodewordBits {
		return fmt.Errorf("codeword %d (from 0) is not padded to a byte with zeros", word)
	}
	return verify.WrongBit(word, bit)
}

// watch stops the run if nothing moves through the pipes for too long.
func (r *run) watch(ctx context.Context, stop context.CancelCauseFunc) {
	const looks = 8
	ticker := time.NewTicker(max(r.Patience/looks, 1))
	defer ticker.Stop()
	for moved, still := int64(0), 0; still < looks; still++ {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if now := r.written.Load() + r.read.Load(); now != moved {
			moved, still = now, -1
		}
	}
	stop(fmt.Errorf("%w: after %d of %d codewords, it did not read, write or end for %v", ErrHung, r.read.Load()/int64(r.codewordSize()), r.count, r.Patience))
}

// ErrHung is matched by the error for a program that was stopped after Patience.
var ErrHung = errors.New("it hung")
