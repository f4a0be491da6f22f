// Package ldpc encodes any LDPC code, and protects stripes of storage or packets against loss.
// It is the front door: two constructors, and directions to the other packages.
//
// # You have a parity-check matrix
//
// [Open] reads it, or builds one from a construction, and returns an encoder.
// [engine.Encoder.EncodeStream] encodes any bytes, and [engine.Encoder.EncodePacked] is the
// fast call for messages that each start on a byte. To shorten or puncture the code, or to
// choose where the message sits, take Open's three steps yourself: [matrixio.Open],
// [schedule.Compile] and [engine.New]. There is no decoder for noisy bits.
//
// # You want to survive lost shards or packets
//
// [NewErasure] returns an encoder with the interface of github.com/klauspost/reedsolomon. Wide
// stripes get an LDPC code, which rebuilds a shard from a few others and goes far beyond 256
// shards, but can need a shard or two more than Reed–Solomon. An [erasure.Receiver] says when it
// has enough. To spread whole files over disks, see [github.com/ldpc/ldpc/engine/shardfile].
//
// # You use reedsolomon, and its parity must stay the same
//
// Import [github.com/ldpc/ldpc/engine/reedsolomon] in its place. NewErasure gives
// other parity for wide stripes, and would repair those that you have stored wrongly.
//
// # You want to time an encoder
//
// [github.com/ldpc/ldpc/bench] checks and times yours beside ours and the usual
// baselines. The command ldpcbench does the same for a program in any language.
package ldpc

import (
	"fmt"

	"github.com/ldpc/ldpc/engine"
	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/matrixio"
)

// Open returns an encoder for code, which is the path of a matrix file or a construction
// such as "regular:n=8000,dv=3,dc=6,seed=1". The options say what a file leaves out, such as
// the [matrixio.Lift] of a base matrix.
//
// The message sits as early in the codeword as the matrix allows, which is where 5G, Wi-Fi and
// DVB have it. Open compiles the matrix, so call it once and keep the encoder, which is safe for
// concurrent use.
func Open(code string, opts ...matrixio.Option) (*engine.Encoder, error) {
	h, err := matrixio.Open(code, opts...)
	if err != nil {
		return nil, err
	}
	p, err := schedule.Compile(h)
	if err != nil {
		return nil, fmt.Errorf("compiling %q: %w", code, err)
	}
	return engine.New(p)
}

// NewErasure returns an encoder for stripes of that many data and parity shards. It is
// [erasure.New] with version 2 of the code as the default, in this and every later release.
//
// Whoever repairs a stripe must use the version that encoded it. [erasure.New] defaults to
// version 1, and would rebuild wrong bytes from this encoder's parity, with no error.
func NewErasure(data, parity int, opts ...erasure.Option) (erasure.Encoder, error) {
	return erasure.New(data, parity, append([]erasure.Option{erasure.WithVersion(2)}, opts...)...)
}
