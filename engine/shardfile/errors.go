package shardfile

import (
	"errors"
	"fmt"

	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/engine/shardfile/internal/commit"
	"github.com/ldpc/ldpc/engine/shardfile/internal/folder"
)

var (
	// ErrExists matches the error of a Split or Join that needs the Overwrite option.
	ErrExists = errors.New("something would be overwritten")

	// ErrAmbiguous matches the error for folders in which it is unclear which set
	// is meant. The message lists the sets, and [WithSet] picks one.
	ErrAmbiguous = commit.ErrAmbiguous

	// ErrBusy matches the error of a call that a Split or Repair in one of its folders
	// kept from its work. Trying again later may succeed.
	ErrBusy = folder.ErrBusy

	errChanged = errors.New("the shards changed, or failed to read, while they were in use")
)

// An existsError is a refusal that the Overwrite option lifts.
type existsError string

func (e existsError) Error() string        { return string(e) }
func (e existsError) Is(target error) bool { return target == ErrExists }

// A placementError words an *erasure.PlacementError for folders.
type placementError struct {
	text  string
	cause *erasure.PlacementError
}

func (e placementError) Error() string { return e.text }
func (e placementError) Unwrap() error { return e.cause }

// A LostError says that the original cannot be had, and how much is lacking.
type LostError struct {
	Report *Report
}

func (e *LostError) Error() string {
	if e == nil || e.Report == nil {
		return "the data is lost"
	}
	r := e.Report
	if r.LostStripes == 0 {
		return "the data is lost: its blocks pass their own checksums, but together fail that of the original"
	}
	lack := fmt.Sprintf("%d of %d stripes cannot be rebuilt without at least %d more good shard", r.LostStripes, r.Set.Stripes, r.Needed)
	if r.Needed != 1 {
		lack += "s"
	}
	all, missing := r.Set.Data+r.Set.Parity, len(folder.Filter(r.Damage, func(f Finding) bool { return f.Kind == Missing }))
	switch {
	case r.Unreadable > 0:
		return fmt.Sprintf("the data is lost, unless the read errors on %d of its files can be cured: %s", r.Unreadable, lack)
	case missing >= r.Needed:
		return fmt.Sprintf("only %d of %d shards are here: %s; are there more folders?", all-missing, all, lack)
	}
	return "the data is lost: " + lack
}

// A Gap is a run of the original's bytes that could not be had.
type Gap struct{ Offset, Length int64 }

// A PartialError says that a Join or JoinTo with the [Partial] option has written
// the whole length of the original, but with zeros in the gaps. Each of the other
// bytes passed the checksum of its block, or was rebuilt from blocks that did. The
// checksum of the whole original cannot be checked.
type PartialError struct {
	Set  Set
	Gaps []Gap // in rising order; no two touch
}

func (e *PartialError) Error() string {
	var lost int64
	for _, gap := range e.Gaps {
		lost += gap.Length
	}
	return fmt.Sprintf("%d of %d bytes are lost, and were written as zeros", lost, e.Set.Length)
}
