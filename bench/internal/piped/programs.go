package piped

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/ldpc/ldpc/internal/text"
)

// Command returns the program args[0], with the other args as its arguments.
func Command(args []string) Program {
	return func(ctx context.Context, stdin, stdout *os.File) (func() error, error) {
		defer stdin.Close()
		defer stdout.Close()
		var stderr tail
		cmd := exec.CommandContext(ctx, args[0], args[1:]...)
		cmd.Stdin, cmd.Stdout, cmd.Stderr = stdin, stdout, &stderr
		cmd.WaitDelay = time.Second // for a child of the program that holds on to stderr
		stopAsGroup(cmd)
		if err := cmd.Start(); err != nil {
			return nil, fmt.Errorf("it cannot be started: %w", err)
		}
		return func() error {
			err := cmd.Wait()
			if errors.Is(err, exec.ErrWaitDelay) {
				return nil
			} else if line := stderr.lastLine(); err != nil && line != "" {
				return fmt.Errorf("%w; it said %s", err, text.Quote(line, 200))
			}
			return err
		}, nil
	}
}

// A tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(b []byte) (int, error) {
	const most = 4096
	*t = append(*t, b...)
	*t = (*t)[max(len(*t)-most, 0):]
	return len(b), nil
}

func (t tail) lastLine() string {
	lines := bytes.TrimSpace(t)
	return strings.TrimSpace(string(lines[bytes.LastIndexByte(lines, '\n')+1:]))
}

// Func returns a program that runs in this process, and calls encode on so many
// messages at a time. On each run, first counts the messages from 0.
func (j *Job) Func(batch int, encode func(codewords, messages []byte, first int64) error) Program {
	messages, codewords := make([]byte, batch*j.MessageSize), make([]byte, batch*j.codewordSize())
	work := func(stdin io.Reader, stdout io.Writer) error {
		for first := int64(0); ; first += int64(batch) {
			n, err := io.ReadFull(stdin, messages)
			if err == io.EOF {
				return nil
			} else if err != nil && err != io.ErrUnexpectedEOF {
				return err
			}
			out := codewords[:n/j.MessageSize*j.codewordSize()]
			if err := encode(out, messages[:n], first); err != nil {
				return err
			}
			if _, err := stdout.Write(out); err != nil {
				return err
			}
		}
	}
	return func(_ context.Context, stdin, stdout *os.File) (func() error, error) {
		done := make(chan error, 1)
		go func() { done <- errors.Join(work(stdin, stdout), stdin.Close(), stdout.Close()) }()
		return func() error { return <-done }, nil
	}
}

// Replay does no encoding: it copies the codewords that are due, from the first on.
func (j *Job) Replay(codewords, _ []byte, first int64) error {
	from := first * int64(j.codewordSize()) % int64(len(j.Codewords))
	for ; len(codewords) > 0; from = 0 {
		codewords = codewords[copy(codewords, j.Codewords[from:]):]
	}
	return nil
}
