package folder

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
	"time"

	"github.com/ldpc/ldpc/internal/safefile"
)

// A System is the operating system as a Group uses it. Tests replace its parts.
type System struct {
	Files     safefile.System
	Lstat     func(path string) (fs.FileInfo, error)
	Patience  time.Duration // with a file that another program holds
	FileLimit int           // on the open files of the process
}

// OS returns the real System. Its patience outlasts the 45 seconds after which Linux,
// by default, takes a lease away from a holder that does not answer.
func OS() System { return System{safefile.OS{}, os.Lstat, time.Minute, openFileLimit()} }

// patient waits for a file that another program holds: a Samba or NFS server with a
// lease, or on Windows any reader.
type patient struct {
	safefile.System
	ctx      context.Context
	patience time.Duration
}

func (p patient) OpenFile(path string, flag int, perm fs.FileMode) (f safefile.File, err error) {
	err = p.retry(path, func() (err error) {
		f, err = p.System.OpenFile(path, flag, perm)
		return err
	})
	return f, err
}

func (p patient) Rename(from, to string) error {
	return p.retry(from+" or "+to, func() error { return p.System.Rename(from, to) })
}

func (p patient) Remove(path string) error {
	return p.retry(path, func() error { return p.System.Remove(path) })
}

func (p patient) retry(what string, call func() error) error {
	deadline := time.Now().Add(p.patience)
	for pause := time.Millisecond; ; pause = min(2*pause, 100*time.Millisecond) {
		if err := call(); !safefile.IsHeld(err) {
			return err
		} else if time.Now().After(deadline) {
			return fmt.Errorf("another program holds %s, and does not let go: %w", what, safefile.Cause(err))
		} else if err := Sleep(p.ctx, pause); err != nil {
			return err
		}
	}
}

// Sleep waits for d, or until ctx ends.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// IsTransient reports whether err comes from the state of this process or of
// another, and says nothing of the file. It must not be taken for damage.
func IsTransient(err error) bool {
	for _, cause := range [...]error{syscall.EMFILE, syscall.ENFILE, syscall.ENOMEM, context.Canceled, context.DeadlineExceeded} {
		if errors.Is(err, cause) {
			return true
		}
	}
	return safefile.IsHeld(err)
}

// A WriteError is a failure to write to a file or folder.
type WriteError struct {
	Place string
	cause error
}

func (e *WriteError) Error() string { return fmt.Sprintf("cannot write to %s: %v", e.Place, e.cause) }
func (e *WriteError) Unwrap() error { return e.cause }

// CannotWrite returns a *WriteError, or nil for nil.
func CannotWrite(place string, err error) error {
	if err == nil {
		return nil
	}
	return &WriteError{place, safefile.Cause(err)}
}

// DescribeSize returns "999 bytes" or "1250000 bytes (1.2 MB)".
func DescribeSize(bytes int64) string {
	size, unit := float64(bytes), -1
	for ; size >= 999.95; size /= 1000 {
		unit++
	}
	if unit < 0 {
		return fmt.Sprint(bytes, " bytes")
	}
	return fmt.Sprintf("%d bytes (%.1f %cB)", bytes, size, "kMGTPE"[unit])
}
