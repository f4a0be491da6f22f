package format

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/zeebo/xxh3"

	"github.com/ldpc/ldpc/internal/storage"
)

const (
	// A magic holds a byte above 127 and a newline, which a transfer as text would change.
	shardMagic   = "\x89LDPCSH\n"
	shardVersion = 1
	HeaderSize   = 80
)

var littleEndian = binary.LittleEndian

// ErrRotten means bytes that fail their check, or never were what they were taken for.
var ErrRotten = errors.New("the bytes fail their checksum")

// frame returns a magic, a version, the fields, and a check of all those. Later versions
// keep this frame, so that they are not taken for rot.
func frame(magic string, version uint32, fields []byte) []byte {
	b := append(littleEndian.AppendUint32([]byte(magic), version), fields...)
	return littleEndian.AppendUint64(b, xxh3.Hash(b))
}

// unframe undoes frame. It reports false if b fails its check.
func unframe(magic string, b []byte) (version uint32, fields []byte, ok bool) {
	start, end := len(magic)+4, len(b)-8
	if end < start || string(b[:len(magic)]) != magic || littleEndian.Uint64(b[end:]) != xxh3.Hash(b[:end]) {
		return 0, nil, false
	}
	return littleEndian.Uint32(b[len(magic):]), b[start:end], true
}

// A Header says which shard of which set a file is. The file starts with it, and
// ends with a copy of it, the footer.
type Header struct {
	Layout
	Index int
}

type headerFields struct {
	CodeVersion, Data, Parity, BlockSize, Index uint32
	Length                                      uint64
	ID                                          ID
	Checksum                                    Checksum
}

func (h Header) Bytes() []byte {
	fields, _ := binary.Append(nil, littleEndian, headerFields{ // which cannot fail for fields of fixed size
		uint32(h.CodeVersion), uint32(h.Data), uint32(h.Parity), uint32(h.BlockSize), uint32(h.Index), uint64(h.Length), h.ID, h.Checksum})
	return frame(shardMagic, shardVersion, fields)
}

// ParseHeader returns ErrRotten unless b passes its check. Any other error says why a
// header that someone did write cannot be used.
func ParseHeader(b []byte) (Header, error) {
	var f headerFields
	version, fields, ok := unframe(shardMagic, b)
	if n, _ := binary.Decode(fields, littleEndian, &f); !ok || n == 0 || len(b) != HeaderSize {
		return Header{}, ErrRotten
	}
	shards, badShape := int64(f.Data)+int64(f.Parity), CheckShape(int64(f.Data), int64(f.Parity))
	switch {
	case version != shardVersion:
		return Header{}, fmt.Errorf("shard format %d needs a later release; this one reads format %d", version, shardVersion)
	case f.CodeVersion < 1 || f.CodeVersion > storage.LatestVersion:
		return Header{}, fmt.Errorf("storage code %d needs a later release; this one has codes 1 to %d", f.CodeVersion, storage.LatestVersion)
	case badShape != nil:
		return Header{}, fmt.Errorf("the header claims %w", badShape)
	case int64(f.Index) >= shards:
		return Header{}, fmt.Errorf("the header claims shard %d in a set of %d", f.Index, shards)
	case f.BlockSize < MinBlockSize || int64(f.BlockSize) > MaxStripeBytes/shards:
		return Header{}, fmt.Errorf("the header claims blocks of %d bytes: this shape allows %d to %d", f.BlockSize, MinBlockSize, MaxStripeBytes/shards)
	case f.Length > MaxLength:
		return Header{}, fmt.Errorf("the header claims a length of %d bytes: the limit is %d", f.Length, int64(MaxLength))
	}
	return Header{Layout{f.ID, int(f.CodeVersion), int(f.Data), int(f.Parity), int(f.BlockSize), int64(f.Length), f.Checksum}, int(f.Index)}, nil
}
