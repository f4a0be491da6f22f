package ldpc_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/ldpc/ldpc"
	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/matrixio"
)

func TestOpenFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "base.txt")
	if _, err := ldpc.Open(path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file: %v", err)
	}
	if err := os.WriteFile(path, []byte("3 0 -1\n2 -1 0\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	enc, err := ldpc.Open(path, matrixio.Lift(9))
	if err != nil {
		t.Fatal(err)
	}
	if got := [...]int{enc.MessageBitLen(), enc.MessageSize(), enc.CodewordBitLen(), enc.CodewordSize()}; got != [...]int{9, 2, 27, 4} {
		t.Errorf("sizes %v", got)
	}
	if _, err := ldpc.Open(path, matrixio.Lift(9), matrixio.Transpose()); !errors.Is(err, schedule.ErrNoMessage) {
		t.Errorf("a matrix of full column rank: %v", err)
	}
}

func TestNewErasureVersion(t *testing.T) {
	for want, option := range map[int]erasure.Option{1: erasure.WithVersion(1), 2: erasure.WithWorkers(2)} {
		if enc, err := ldpc.NewErasure(100, 20, option); err != nil || enc.Version() != want {
			t.Errorf("want version %d; error %v", want, err)
		}
	}
}
