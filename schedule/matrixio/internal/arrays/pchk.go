package arrays

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

// A .pchk file, of Radford Neal's LDPC-codes, is little-endian 32-bit words:
// the magic number, m, n, then for each row that has ones −(row+1) and each
// column+1, and last a 0.
const PchkMagic = "\x80P\x00\x00"

func readPchk(rq *request.Request, data []byte) (*build.Builder, error) {
	word := func(i int) int { return int(int32(binary.LittleEndian.Uint32(data[4*i:]))) }
	words := len(data) / 4
	if words < 3 {
		return nil, request.Damaged("the .pchk header", io.EOF)
	}
	b := build.New(rq, word(1), word(2), 0, 0)
	row := -1
	for i := 3; i < words; i++ {
		switch x := word(i); {
		case x < 0:
			row = -(x + 1)
		case x > 0:
			b.Set(row, x-1, 1, 0)
		case 4*(i+1) < len(data):
			return nil, cmp.Or(b.Err(), request.Damaged("the .pchk matrix", errors.New("data follows its end mark")))
		default:
			return b, b.Err()
		}
	}
	return nil, cmp.Or(b.Err(), request.Damaged("the .pchk matrix", io.EOF))
}
