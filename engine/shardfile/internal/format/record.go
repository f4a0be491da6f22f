package format

import (
	"fmt"
	"slices"
)

const (
	recordMagic   = "\x89LDPCRP\n"
	recordVersion = 1

	MaxReplaced   = 4096
	MaxRecordSize = 36 + 16*MaxReplaced
)

// A Record says that a set was complete, and which sets it replaces.
type Record struct {
	Set      ID
	Replaces []ID // at most MaxReplaced
}

// Names reports whether r's set replaces the one with that ID.
func (r Record) Names(id ID) bool { return id != r.Set && slices.Contains(r.Replaces, id) }

func (r Record) Bytes() []byte {
	fields := r.Set[:]
	for _, id := range r.Replaces {
		fields = append(fields, id[:]...)
	}
	return frame(recordMagic, recordVersion, fields)
}

// ParseRecord returns errors as ParseHeader does.
func ParseRecord(b []byte) (r Record, err error) {
	switch version, fields, ok := unframe(recordMagic, b); {
	case !ok:
		return r, ErrRotten
	case version != recordVersion:
		return r, fmt.Errorf("record format %d needs a later release; this one reads format %d", version, recordVersion)
	case len(fields) == 0 || len(fields)%len(r.Set) != 0 || len(b) > MaxRecordSize:
		return r, fmt.Errorf("no record has %d bytes", len(b))
	default:
		r.Set = ID(fields)
		for id := range slices.Chunk(fields[len(r.Set):], len(r.Set)) {
			r.Replaces = append(r.Replaces, ID(id))
		}
		return r, nil
	}
}
