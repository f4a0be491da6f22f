package shardfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ldpc/ldpc/internal/safefile"
)

// ErrBusy matches the error of a call that a Split or Repair in one of its folders
// kept from its work. Trying again later may succeed.
var ErrBusy = errors.New("another split or repair is at work")

const (
	readAttempts = 5
	quietPeriod  = 50 * time.Millisecond // without a change, after which a writer is taken to be done
	quietWait    = 10 * time.Second      // for such a period, before each further attempt
)

// read calls attempt with a reader of the set. Readers take no lock, so a writer may
// replace the files under them. If the attempt fails or finds damage and the shards
// have changed since they were listed, its result means nothing, and read starts over.
func (j *job) read(attempt func(*reader) (damaged bool, err error)) error {
	entries, err := j.list()
	if err != nil {
		return err
	}
	for attempts := 1; ; attempts++ {
		var damaged bool
		r, err := j.open(entries)
		if err == nil {
			damaged, err = attempt(r)
			r.close()
		}
		if err == nil && !damaged || j.ctx.Err() != nil || isAboutOutput(err) {
			return err
		}
		now, listErr := j.list()
		if listErr != nil || sameShards(entries, now) {
			return err
		}
		if attempts == readAttempts || j.delivered {
			return fmt.Errorf("%w in %s, whose shards changed while they were read; wait for it to end", ErrBusy, j.where())
		}
		if entries, err = j.awaitQuiet(now); err != nil {
			return err
		}
	}
}

func isAboutOutput(err error) bool {
	failed := errors.As(err, new(*writeError))
	notDurable := errors.As(err, new(*safefile.NotDurableError))
	return failed || notDurable
}

// awaitQuiet returns the entries once they have stopped changing, or after quietWait.
func (j *job) awaitQuiet(entries []*entry) ([]*entry, error) {
	for deadline := time.Now().Add(quietWait); ; {
		if err := sleep(j.ctx, quietPeriod); err != nil {
			return nil, err
		}
		now, err := j.list()
		if err != nil || sameShards(entries, now) || time.Now().After(deadline) {
			return now, err
		}
		entries = now
	}
}

// sameShards reports whether two listings show the same shards. It ignores temporaries
// that have no header yet, and files that have nothing to do with any set.
func sameShards(before, after []*entry) bool {
	shards := func(entries []*entry) []*entry {
		return filter(entries, func(e *entry) bool { return e.info != nil && (len(e.headers) > 0 || isShardName(e.name)) })
	}
	return slices.EqualFunc(shards(before), shards(after), func(a, b *entry) bool {
		return a.location == b.location && a.info.Size() == b.info.Size() && a.info.ModTime().Equal(b.info.ModTime()) &&
			(a.readErr != nil || b.readErr != nil || bytes.Equal(a.start, b.start))
	})
}
