// Package outfile writes a command's output so that a file appears whole or not
// at all, and never in place of an input.
package outfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/ldpc/ldpc/cmd/internal/command"
	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/internal/safefile"
)

// A File is an output. A regular file is written under another name and takes
// its place at Commit. Anything else (standard output, a device, a named pipe)
// is written directly. Discard may be called while another goroutine is blocked
// in any other method.
type File struct {
	path     string // as the user gave it
	direct   bool   // not by way of a temporary file
	target   string // path, with symbolic links followed
	old      safefile.Existing
	original safefile.Access
	w        io.Writer

	mu          sync.Mutex
	stream      *os.File              // if f is direct, and had to be opened
	replacement *safefile.Replacement // if it is not
	discarded   bool
}

// New decides how to write to path, where "-" means stdout. It refuses to
// overwrite any of inputs, and touches nothing until Open.
func New(path string, stdout io.Writer, inputs ...Input) (*File, error) {
	f := &File{path: path}
	stdoutFile, _ := stdout.(*os.File)
	if path == "-" {
		f.path, f.direct, f.w, f.old = "standard output", true, stdout, describe(stdoutFile)
	} else if err := f.locate(stdoutFile); err != nil {
		return nil, f.failure(err)
	}
	for _, input := range inputs {
		if isRegular(f.old) && f.old.Is(input.file) {
			return nil, fmt.Errorf("%s is also %s; write to another file", f.path, input.role)
		}
	}
	return f, nil
}

func (f *File) locate(stdout *os.File) error {
	old, err := os.Stat(f.path)
	switch {
	case err == nil && old.IsDir():
		return errors.New("it is a folder")
	case err == nil:
		f.old = safefile.Existing{Path: f.path, Info: old}
	case !errors.Is(err, fs.ErrNotExist):
		return err
	}
	var descriptor bool
	if f.target, descriptor, err = follow(f.path); err != nil {
		return err
	}
	if _, name := filepath.Split(f.target); name == "" {
		return errors.New("it has no file name")
	}
	f.direct = descriptor || f.old.Info != nil && !isRegular(f.old)
	if descriptor && f.old.Is(describe(stdout)) {
		f.w = stdout // opened anew, it would have an offset of its own
	}
	return nil
}

// CopyOf says, before Open, that f will hold the data of input in some form. Nobody
// can then read f who cannot read that.
func (f *File) CopyOf(input Input) { f.original = input.access() }

// Direct reports whether f is a stream, whose writes cannot be taken back.
func (f *File) Direct() bool { return f.direct }

// KeepOtherKinds refuses to replace a file that is not named with extension. It
// is for a flag whose value is easily left out: "--picture H.alist" must not
// destroy a matrix.
func (f *File) KeepOtherKinds(flag, extension string) error {
	if !f.direct && f.old.Info != nil && f.old.Info.Size() > 0 && !strings.EqualFold(filepath.Ext(f.path), extension) {
		return fmt.Errorf("%s would replace %s, which is not named *%s; choose another name", flag, f.path, extension)
	}
	return nil
}

// Open makes f ready for Write. It waits for a named pipe to get a reader, or
// for ctx to end. After a failure there is nothing to discard.
func (f *File) Open(ctx context.Context) error {
	err := command.Wait(ctx, f.open)
	if err != nil {
		f.Discard()
	}
	return err
}

func (f *File) open() error {
	if f.w != nil {
		return nil
	}
	var stream *os.File
	if f.direct || f.old.Info != nil {
		// For a file that will be replaced this only asks whether we may: a
		// rename would pay no heed to its being read-only.
		file, err := os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return f.failure(err)
		}
		if f.direct {
			stream = file
		} else {
			file.Close()
		}
	}

	// The temporary file is made under the lock, so that Discard cannot miss it.
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.direct {
		f.stream, f.w = stream, stream
	} else {
		replacement, err := safefile.Replace(safefile.OS{}, f.target, safefile.TemporaryName(), f.original)
		if err != nil {
			return f.failure(err)
		}
		f.replacement, f.w = replacement, replacement
	}
	if f.discarded {
		f.remove()
		return f.failure(fs.ErrClosed)
	}
	return nil
}

// IsTerminal reports whether f, which is open, is a terminal.
func (f *File) IsTerminal() bool { return terminal.IsTerminal(f.w) }

// Write writes to the output, unbuffered.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.w.Write(p)
	return n, f.failure(err)
}

// Commit ends the output. A regular file is synced and put in place.
func (f *File) Commit() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case f.discarded:
		return f.failure(fs.ErrClosed)
	case f.stream != nil:
		return f.failure(f.stream.Close())
	case f.replacement != nil:
		return f.failure(f.replacement.Commit(context.Background(), true))
	}
	return nil
}

// Discard removes what was written, as far as it can be. After a successful
// Commit it does nothing.
func (f *File) Discard() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.discarded = true
	f.remove()
}

func (f *File) remove() {
	if f.stream != nil {
		f.stream.Close()
	}
	if f.replacement != nil {
		f.replacement.Discard()
	}
}

// failure names the user's file in err, in place of the temporary one.
func (f *File) failure(err error) error {
	if errors.As(err, new(*safefile.NotDurableError)) || err == nil {
		return err
	}
	return fmt.Errorf("cannot write %s: %w", f.path, safefile.Cause(err))
}
