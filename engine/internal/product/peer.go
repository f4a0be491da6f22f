package product

import (
	"slices"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/rscode"
)

// A peer is an encoder of reedsolomon's that holds some rows of the matrix: as many as fit
// beside the inputs in a code of its greatest length.
type peer struct {
	reedsolomon.Encoder
	first, count int
}

// peerPiece bounds the bytes of a shard in one call of a peer. It hands them to assembly all
// at once, and that cannot be preempted.
const peerPiece = 32 << 10

// runOnPeers is [Routine.run] for the kernels that have no fast product of their own.
func (r *Routine) runOnPeers(k asm.Kernel, list [][]byte) error {
	peers, err := r.peers.Get(func() ([]peer, error) { return r.makePeers(k) })
	if err != nil {
		return err
	}
	w := windows.Get().(*window)
	defer w.release()
	in, out := list[:len(r.in)], list[len(r.in):]
	for from, size := 0, len(out[0]); from < size; from += peerPiece {
		for _, p := range peers {
			clear(w.shards)
			w.shards = append(append(w.shards[:0], in...), out[p.first:][:p.count]...)
			for i, shard := range w.shards {
				w.shards[i] = shard[from:min(from+peerPiece, size)]
			}
			if err := p.Encode(w.shards); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Routine) rowsPerPeer() int { return max(rscode.MaxShards-len(r.in), 1) }

func (r *Routine) makePeers(k asm.Kernel) ([]peer, error) {
	// It must use no wider an instruction set than the kernel.
	options := []reedsolomon.Option{
		reedsolomon.WithMaxGoroutines(1), reedsolomon.WithInversionCache(false),
		reedsolomon.WithAVX512(false), reedsolomon.WithAVX2(false), reedsolomon.WithAVXGFNI(false),
	}
	if k.Name() == "generic" {
		options = append(options, reedsolomon.WithSSE2(false), reedsolomon.WithSSSE3(false), reedsolomon.WithNEON(false))
	}
	var peers []peer
	for rows := range slices.Chunk(r.Rows(), r.rowsPerPeer()) {
		enc, err := reedsolomon.New(len(r.in), len(rows), append(options, reedsolomon.WithCustomMatrix(rows))...)
		if err != nil {
			return nil, err
		}
		peers = append(peers, peer{enc, len(peers) * r.rowsPerPeer(), len(rows)})
	}
	return peers, nil
}

// peerFootprint is the memory of the identity matrix that each peer keeps.
func (r *Routine) peerFootprint() int {
	return (len(r.out)/r.rowsPerPeer() + 1) * len(r.in) * (len(r.in) + 48)
}
