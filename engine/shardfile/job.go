package shardfile

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log"
	"runtime"
	"time"

	"github.com/ldpc/ldpc/engine/shardfile/internal/commit"
	"github.com/ldpc/ldpc/engine/shardfile/internal/folder"
	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
	"github.com/ldpc/ldpc/engine/shardfile/internal/pass"
	"github.com/ldpc/ldpc/engine/shardfile/internal/reader"
	"github.com/ldpc/ldpc/internal/safefile"
)

// A job is the arguments of one call of Split, Join, JoinTo, Verify or Repair.
type job struct {
	ctx         context.Context
	paths       []string // of the folders, as given
	group       *folder.Group
	workers     pass.Workers
	overwrite   bool
	partial     bool
	addParity   bool
	codeVersion int
	survive     *int // nil for the default
	setPrefix   string
	warnings    func(message string)
	delivered   bool // JoinTo has written to its writer, and cannot start over

	// Only tests change these.
	system    folder.System
	id        format.ID // of the set that Split writes, and in temporary names
	blockSize int       // 0 leaves it to the input
}

func newJob(ctx context.Context, dir string, options []Option) (_ *job, err error) {
	j := &job{ctx: ctx, paths: []string{dir}, codeVersion: 1, workers: pass.Workers{Count: 1}, system: folder.OS()}
	rand.Read(j.id[:])
	for _, option := range options {
		if option != nil {
			option(j)
		}
	}
	switch {
	case ctx == nil:
		return nil, errors.New("the context is nil")
	case j.workers.Count < 0:
		return nil, fmt.Errorf("%d workers: the count cannot be negative", j.workers.Count)
	case j.workers.Count == 0:
		j.workers.Count = runtime.GOMAXPROCS(0)
	}
	if j.group, err = folder.NewGroup(ctx, j.system, j.paths, j.warn); err != nil {
		return nil, err
	}
	return j, ctx.Err()
}

func (j *job) warn(message string) {
	if j.warnings != nil {
		j.warnings(message)
	}
}

// warnOfLinks says that those of the entries that are links give way to files, even to a
// caller that takes no warnings.
func (j *job) warnOfLinks(entries []*folder.Entry, consequence string) {
	if links := folder.DescribeLinks(entries); links != "" && j.warnings == nil {
		log.Print("shardfile: warning: ", links, " give way to files, so ", consequence)
	} else if links != "" {
		j.warn(links + " give way to files, so " + consequence)
	}
}

// open chooses the set among the entries. The caller must close the reader.
func (j *job) open(entries []*folder.Entry) (*reader.Reader, format.Record, error) {
	set, err := commit.Choose(j.group, entries, j.setPrefix)
	if err != nil {
		return nil, format.Record{}, err
	}
	r, err := reader.New(j.ctx, j.group, entries, set.Layout, j.workers)
	return r, set.Record, err
}

const (
	readAttempts = 5
	quietPeriod  = 50 * time.Millisecond // without a change, after which a writer is taken to be done
	quietWait    = 10 * time.Second      // for such a period, before each further attempt
)

// read calls attempt with a reader of the set. Readers take no lock, so a writer may
// replace the files under them. If the attempt fails or finds damage and the shards
// have changed since they were listed, its result means nothing, and read starts over.
func (j *job) read(attempt func(*reader.Reader) (damaged bool, err error)) error {
	entries, err := j.group.List(nil)
	for attempts := 1; err == nil; attempts++ {
		var damaged bool
		r, _, result := j.open(entries)
		if result == nil {
			damaged, result = attempt(r)
			r.Close()
		}
		isAboutOutput := errors.As(result, new(*folder.WriteError)) || errors.As(result, new(*safefile.NotDurableError))
		if result == nil && !damaged || j.ctx.Err() != nil || isAboutOutput || !j.changed(&entries) {
			return result
		}
		if attempts == readAttempts || j.delivered {
			return fmt.Errorf("%w in %v, whose shards changed while they were read; wait for it to end", ErrBusy, j.group)
		}
		for deadline, busy := time.Now().Add(quietWait), true; busy; {
			err = folder.Sleep(j.ctx, quietPeriod)
			busy = err == nil && j.changed(&entries) && time.Now().Before(deadline)
		}
	}
	return err
}

// changed lists the folders again. If their shards are not those of entries, it updates entries.
func (j *job) changed(entries *[]*folder.Entry) bool {
	now, err := j.group.List(nil)
	if err != nil || folder.SameShards(*entries, now) {
		return false
	}
	*entries = now
	return true
}

func describe(l format.Layout) Set {
	return Set{l.ID.String(), l.Data, l.Parity, l.Length, l.BlockSize, l.Stripes(), l.ShardSize()}
}

// writeBlocks gives each of the temporaries its block of s.
func writeBlocks(s *pass.Stripe, files []commit.Temporary) error {
	for _, file := range files {
		if err := s.Write(file.Handle, file.Index); err != nil {
			return folder.CannotWrite(file.At.Folder.Path, err)
		}
	}
	return nil
}
