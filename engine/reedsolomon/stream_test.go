package reedsolomon

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"

	peer "github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/internal/program/programtest"
)

var errBroken = errors.New("broken")

type brokenWriter struct{}

func (brokenWriter) Write([]byte) (int, error) { return 0, errBroken }

// streams returns a reader for each shard that is not empty, and a writer for each that is
// empty and not nil. The stream numbered broken, if any, fails.
func streams(shards [][]byte, broken int) (readers []io.Reader, writers []io.Writer, written []bytes.Buffer) {
	readers, writers, written = make([]io.Reader, len(shards)), make([]io.Writer, len(shards)), make([]bytes.Buffer, len(shards))
	for i, shard := range shards {
		switch {
		case shard == nil:
		case len(shard) > 0 && i == broken:
			readers[i] = io.MultiReader(bytes.NewReader(shard[:len(shard)/2]), iotest.ErrReader(errBroken))
		case len(shard) > 0:
			readers[i] = iotest.HalfReader(bytes.NewReader(shard))
		case i == broken:
			writers[i] = brokenWriter{}
		default:
			writers[i] = &written[i]
		}
	}
	return readers, writers, written
}

func TestStreamsSameAsTheOtherLibrary(t *testing.T) {
	trials := 500
	if testing.Short() {
		trials = 40
	}
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 24))
		c := randomChoice(rng)
		block := 1 + rng.IntN(400)
		withValue(c, "StreamBlockSize", block, WithStreamBlockSize, peer.WithStreamBlockSize)
		ours, got := NewStream(c.data, c.parity, c.ours...)
		theirs, want := peer.NewStream(c.data, c.parity, c.theirs...)
		if !sameError(got, want) {
			t.Fatalf("%s: NewStream gives %v, want %v", c.name, got, want)
		}
		if want != nil {
			continue
		}
		compare := func(what string, shards [][]byte, call func(StreamEncoder, []io.Reader, []io.Writer) error) {
			broken := rng.IntN(5 * len(shards))
			var errs [2]error
			var outputs [2][]bytes.Buffer
			for i, e := range []StreamEncoder{ours, theirs} {
				readers, writers, written := streams(shards, broken)
				errs[i], outputs[i] = call(e, readers, writers), written
			}
			same := slices.EqualFunc(outputs[0], outputs[1], func(a, b bytes.Buffer) bool { return bytes.Equal(a.Bytes(), b.Bytes()) })
			if !sameError(errs[0], errs[1]) || !same {
				t.Fatalf("seed %d, %s: %s gives %v, want %v; same output: %v", seed, c.name, what, errs[0], errs[1], same)
			}
		}

		size := []int{block, 2 * block, 1 + rng.IntN(3*block)}[rng.IntN(3)]
		shards := programtest.NoiseShards(rng, c.data+c.parity, size)
		unwritten := slices.Concat(shards[:c.data], slices.Repeat([][]byte{{}}, c.parity))
		compare("Encode", unwritten, func(e StreamEncoder, r []io.Reader, w []io.Writer) error { return e.Encode(r[:c.data], w[c.data:]) })
		verify := func(e StreamEncoder, r []io.Reader, _ []io.Writer) error {
			ok, err := e.Verify(r)
			return fmt.Errorf("%v and %w", ok, err)
		}
		compare("Verify of noise", shards, verify)
		enc, _ := peer.New(c.data, c.parity, c.theirs...)
		if err := enc.Encode(shards); err != nil {
			t.Fatal(err)
		}
		compare("Verify", lose(rng, shards, rng.IntN(4)/3), verify)
		compare("Reconstruct", lose(rng, shards, rng.IntN(c.parity+2)), StreamEncoder.Reconstruct)
		length := int64(rng.IntN(size + 2))
		compare("Split", append(slices.Repeat([][]byte{{}}, c.data), shards[0]), func(e StreamEncoder, r []io.Reader, w []io.Writer) error {
			return e.Split(r[c.data], w[:c.data], length)
		})
		compare("Join", append(shards, []byte{}), func(e StreamEncoder, r []io.Reader, w []io.Writer) error {
			return e.Join(w[len(shards)], r, length*int64(c.data))
		})
	}
}

// The other library reports success here, with parity for the first block alone.
func TestStreamThatEndsEarlyIsAnError(t *testing.T) {
	ourEncoder(t, 2, 1)
	enc, err := NewStreamC(2, 1, true, true, WithStreamBlockSize(4))
	if err != nil {
		t.Fatal(err)
	}
	readers, writers, _ := streams([][]byte{[]byte("12345678"), []byte("1234"), {}}, -1)
	if err := enc.Encode(readers[:2], writers[2:]); err != ErrShardSize {
		t.Errorf("got %v, want %v", err, ErrShardSize)
	}
}
