// Package safefile writes a file so that it appears whole or not at all, outlasts
// a power cut, and is readable by nobody who could not read what it was made from.
// It also tells whether two paths name one file, which must be known before either
// is replaced.
package safefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"runtime"
	"syscall"
)

// A System has the calls that move data or change a folder. Tests make them fail.
type System interface {
	OpenFile(path string, flag int, perm fs.FileMode) (File, error)
	Rename(from, to string) error
	Link(from, to string) error
	Remove(path string) error
}

// A File is the part of *os.File that a System hands out.
type File interface {
	io.ReaderAt
	io.WriterAt
	io.WriteCloser
	syscall.Conn
	Stat() (fs.FileInfo, error)
	Sync() error
	Chmod(mode fs.FileMode) error
	Chown(uid, gid int) error
}

// OS is the operating system.
type OS struct{}

// OpenFile is os.OpenFile, but never waits: not for a FIFO that has taken a file's
// place, and not for a lease, which gives an error that IsHeld knows.
func (OS) OpenFile(path string, flag int, perm fs.FileMode) (File, error) {
	f, err := os.OpenFile(path, flag|neverBlock, perm)
	if err != nil {
		return nil, err
	}
	return f, nil
}

func (OS) Rename(from, to string) error { return os.Rename(from, to) }
func (OS) Link(from, to string) error   { return os.Link(from, to) }
func (OS) Remove(path string) error     { return os.Remove(path) }

// SyncFolder makes the names in dir durable, and reports whether the system can.
func SyncFolder(system System, dir string) (synced bool, err error) {
	if runtime.GOOS == "windows" {
		return false, nil
	}
	f, err := system.OpenFile(dir, os.O_RDONLY, 0)
	if errors.Is(err, fs.ErrPermission) {
		return false, nil // a folder may be writable and not readable
	} else if err != nil {
		return false, err
	}
	defer f.Close()
	if err = f.Sync(); errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		return false, nil
	}
	return err == nil, err
}

// The codes of Windows for which package syscall has no names.
const (
	windowsSharingViolation syscall.Errno = 32
	windowsLockViolation    syscall.Errno = 33
	windowsHandleDiskFull   syscall.Errno = 39
	windowsDiskFull         syscall.Errno = 112
)

// IsHeld reports whether err says that another program holds the file for now, as
// Samba and NFS servers do with a lease. The failed open asks it to let go.
func IsHeld(err error) bool {
	if runtime.GOOS == "windows" {
		// A rename over a file that a reader has open is refused as if for lack of permission.
		var rename *os.LinkError
		return errors.Is(err, windowsSharingViolation) || errors.Is(err, windowsLockViolation) ||
			errors.As(err, &rename) && errors.Is(err, fs.ErrPermission)
	}
	return errors.Is(err, syscall.EAGAIN)
}

// IsFull reports whether err says that a disk or a quota has no more room.
func IsFull(err error) bool {
	if runtime.GOOS == "windows" && (errors.Is(err, windowsDiskFull) || errors.Is(err, windowsHandleDiskFull)) {
		return true
	}
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT)
}

// Cause strips the call and the path from err, for messages that name the place
// themselves. A temporary name would only puzzle.
func Cause(err error) error {
	switch e := err.(type) {
	case *fs.PathError:
		return e.Err
	case *os.LinkError:
		return e.Err
	}
	return err
}
