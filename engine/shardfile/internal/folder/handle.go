package folder

import (
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/ldpc/ldpc/internal/safefile"
)

// The limit on open files is the process's, so all calls share these counts.
var (
	kept    atomic.Int64 // handles that stay open, and locks: under half of the limit
	brief   int          // handles that are open for one use: an eighth of the limit
	briefly = sync.NewCond(new(sync.Mutex))
)

// A Handle gives access to one of more files than the process may have open. The first
// ones to be used stay open, and the rest are opened for each use. A pass goes round all
// files in turn, so closing the least recently used would close each just before it is
// needed. A Handle is safe for concurrent use, apart from Close.
type Handle struct {
	group *Group
	path  string
	flag  int
	mu    sync.Mutex
	file  safefile.File // if it stays open
}

// Handle returns a handle that opens a file with that flag.
func (g *Group) Handle(l Location, flag int) *Handle {
	return &Handle{group: g, path: l.Path(), flag: flag}
}

// Use calls do with the open file.
func (h *Handle) Use(do func(safefile.File) error) error {
	return h.UseNew(func() (safefile.File, error) { return h.group.FS.OpenFile(h.path, h.flag, 0) }, do)
}

// UseNew is Use with another way to open the file.
func (h *Handle) UseNew(open func() (safefile.File, error), do func(safefile.File) error) error {
	limit := h.group.system.FileLimit
	if f, err := h.keep(limit, open); err != nil {
		return err
	} else if f != nil {
		return do(f)
	}
	briefly.L.Lock()
	for brief > limit/8 {
		briefly.Wait()
	}
	brief++
	briefly.L.Unlock()
	defer func() {
		briefly.L.Lock()
		brief--
		briefly.L.Unlock()
		briefly.Broadcast()
	}()
	f, err := open()
	if err != nil {
		return err
	}
	return cmp.Or(do(f), f.Close())
}

// keep returns the file if it is open or can stay so, and otherwise nil.
func (h *Handle) keep(limit int, open func() (safefile.File, error)) (_ safefile.File, err error) {
	const openAlready = 16 // the standard streams, and the runtime's own files
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.file == nil {
		if kept.Add(1) <= int64(limit-openAlready)/2 {
			h.file, err = open()
		}
		if h.file == nil {
			kept.Add(-1)
		}
	}
	return h.file, err
}

func (h *Handle) ReadAt(b []byte, offset int64) (n int, err error) {
	err = h.Use(func(f safefile.File) (err error) {
		n, err = f.ReadAt(b, offset)
		return err
	})
	return n, err
}

func (h *Handle) WriteAt(b []byte, offset int64) (n int, err error) {
	err = h.Use(func(f safefile.File) (err error) {
		n, err = f.WriteAt(b, offset)
		return err
	})
	return n, err
}

// Close closes the file until its next use.
func (h *Handle) Close() error {
	f := h.file
	if h.file = nil; f == nil {
		return nil
	}
	defer kept.Add(-1)
	return f.Close()
}
