package matrixio

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/arrays"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

const (
	gzipMagic = "\x1f\x8b"
	headBytes = 512  // enough to know a file that is none of ours
	maxRatio  = 1032 // deflate can expand its input no further

	// A gzipped file is held in memory, so a small one must not claim much. It may
	// expand to gzipBytes, or gzipRatio times, which no sparse format comes near.
	gzipBytes = 1 << 27
	gzipRatio = 64
)

// load returns all of r, decompressed if it is gzipped. Detection looks at a
// file more than once, and zip needs its end first, so streaming is no option.
func (rd *reader) load(r io.Reader) ([]byte, error) {
	if r == nil {
		return nil, errors.New("the reader is nil")
	}
	head, err := io.ReadAll(io.LimitReader(r, headBytes))
	if err := cmp.Or(withoutPath(err), checkHead(head)); err != nil {
		return nil, err
	}
	data := head
	if len(head) == headBytes { // else the end was seen, and a terminal would not show it twice
		if data, err = rd.readRest(head, r); err != nil {
			return nil, withoutPath(err)
		}
	}
	if startsWith(data, gzipMagic) {
		return rd.gunzip(data)
	}
	return data, nil
}

// hold returns room for so many more bytes of the file, if they are admitted.
func (rd *reader) hold(size int) ([]byte, error) {
	rd.Held += int64(size)
	if err := rd.AdmitMatrix(0, 0, 0, 0); err != nil {
		return nil, err
	}
	return make([]byte, size), nil
}

// readRest returns head and what follows it in r.
func (rd *reader) readRest(head []byte, r io.Reader) ([]byte, error) {
	limit, room := rd.Max.Bytes, 8*headBytes
	if f, ok := r.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			if info.Size() > int64(limit) {
				return nil, request.TooLong(limit)
			}
			room = max(room, int(info.Size())+1) // the byte to spare shows the end
		}
	}
	for data := head; len(data) <= limit; room += room / 2 {
		grown, err := rd.hold(min(room, limit+1))
		if err != nil {
			return nil, err
		}
		rd.Held -= int64(len(data))
		n := copy(grown, data)
		for n < len(grown) && err == nil {
			var read int
			read, err = r.Read(grown[n:])
			n += read
		}
		if data = grown[:n]; err == io.EOF && n <= limit {
			return data, nil
		} else if err != nil && err != io.EOF {
			return nil, err
		}
		room = min(room, limit)
	}
	return nil, request.TooLong(limit)
}

// gunzip decompresses twice, the first time only to count, so that a stream
// which is too long takes no memory.
func (rd *reader) gunzip(packed []byte) ([]byte, error) {
	const what = "the gzip stream"
	var head []byte
	z, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		head, err = io.ReadAll(io.LimitReader(z, headBytes))
	}
	if err != nil {
		return nil, request.Damaged(what, err)
	}
	if startsWith(head, gzipMagic) {
		return nil, errors.New("the file is gzipped twice; gunzip it once")
	}
	if err := checkHead(head); err != nil {
		return nil, err
	}
	limit := int(min(int64(rd.Max.Bytes), max(gzipBytes, gzipRatio*int64(len(packed)))))
	errTooLong := fmt.Errorf("expands to more than %d bytes, which is the limit for one of its size; gunzip it first, or store the matrix as alist", limit)
	// The last four bytes state the length, unless the file is truncated.
	claim := int64(binary.LittleEndian.Uint32(packed[len(packed)-4:]))
	if claim > int64(limit) && claim <= maxRatio*int64(len(packed)) {
		return nil, fmt.Errorf("%s is truncated, or %w", what, errTooLong)
	}
	rest, err := io.Copy(io.Discard, io.LimitReader(z, int64(limit)))
	if err != nil {
		return nil, request.Damaged(what, err)
	}
	if rest > int64(limit-len(head)) {
		return nil, fmt.Errorf("%s %w", what, errTooLong)
	}
	data, err := rd.hold(len(head) + int(rest))
	if err != nil {
		return nil, err
	}
	if err = z.Reset(bytes.NewReader(packed)); err == nil {
		_, err = io.ReadFull(z, data)
	}
	return data, err
}

// foreign lists the files that people may take for ones that we read.
var foreign = []struct{ magic, advice string }{
	{"MATLAB 7.3", "a MATLAB v7.3 (HDF5) file, which is not supported; save it again with save('H.mat', 'H', '-v7')"},
	{"\x89HDF", "an HDF5 file, which is not supported; save the matrix as .npy, .npz or MATLAB -v7"},
	{"Octave-1-", "in Octave's binary format, which is not supported; save it again with save -text or save -v7"},
	{"\xd0\xcf\x11\xe0", "a spreadsheet; export it as CSV"},
	{"BZh", "compressed with bzip2; decompress it first, or use gzip"},
	{"\xfd7zXZ", "compressed with xz; decompress it first, or use gzip"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; decompress it first, or use gzip"},
	{"version https://git-lfs", "a Git LFS pointer, not the matrix; fetch it with git lfs pull"},
}

var errNotText = errors.New("this is neither text nor a .pchk, .npy, .npz or MATLAB v5 file; save the matrix in one of those (in MATLAB, with -v7), or unpack it if it is an archive")

// checkHead refuses a file by its first bytes, before the rest is read.
func checkHead(head []byte) error {
	for _, f := range foreign {
		if startsWith(head, f.magic) {
			return errors.New("this is " + f.advice)
		}
	}
	if text.IsBinary(head) && !startsWith(head, gzipMagic) && arrays.ContainerOf("", head, true) == nil {
		return errNotText
	}
	return nil
}

func startsWith(data []byte, prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
