//go:build unix && !aix

package folder

import (
	"fmt"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

func openFileLimit() int {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_NOFILE, &limit) != nil {
		return 256
	}
	return int(min(limit.Cur, 1<<20))
}

// lock keeps a second writer out of dir, where the file system has locks. The lock
// leaves no file, and ends with the process. On NFS and SMB, Linux keeps a folder's
// lock to itself, so that it does not stop a writer on another host.
func lock(dir string) (unlock func(), err error) {
	f, err := os.OpenFile(dir, os.O_RDONLY|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, cannotList(dir, err)
	}
	if unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB) == unix.EWOULDBLOCK {
		f.Close()
		return nil, fmt.Errorf("%w in %s; wait for it to end", ErrBusy, dir)
	}
	kept.Add(1)
	return func() { f.Close(); kept.Add(-1) }, nil
}

// device returns a name for the device that holds f, which exists, or "".
func (f *Folder) device() string {
	if stat, ok := f.found.Info.Sys().(*syscall.Stat_t); ok {
		return fmt.Sprint(stat.Dev)
	}
	return ""
}
