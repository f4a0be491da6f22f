// Package product multiplies shards by a dense matrix, as Reed–Solomon does.
//
// A new matrix goes to a kernel that needs no preparation: ours on CPUs with AVX2, and
// reedsolomon's on others. Once a matrix has seen enough use, its program is written, which
// for Reed–Solomon takes far fewer multiplications. That program serves from then on,
// wherever it runs faster: as compiled code, or for wide stripes on the tape.
package product

import (
	"encoding/binary"
	"slices"
	"sync/atomic"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/jit"
	"github.com/ldpc/ldpc/internal/multiply"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/rscode"
)

// A Routine computes some shards of a stripe from others. It has the methods of
// [run.Routine] that a stripe needs, but leaves it to the caller to check that the shards
// have one length. All its calls must be given the same kernel. It is safe for concurrent use.
type Routine struct {
	columns int
	in, out []int        // rising
	factors []byte       // that of in[j] in out[i] is at j·len(out)+i
	code    *rscode.Code // nil unless the matrix is this code's

	bytesSeen atomic.Int64 // the sum of the shard sizes of the calls before program was set
	program   atomic.Pointer[run.Routine]
	peers     run.Lazy[[]peer]
}

// New returns the Routine that sets each column out[i] to Σ rows[i][j]·in[j]. Both lists
// must rise, and must not change afterwards. There must be an input if there is an output.
func New(columns int, in, out []int, rows [][]byte) *Routine {
	r := &Routine{columns: columns, in: in, out: out, factors: make([]byte, len(in)*len(out))}
	// Four rows at a time take a quarter of the scattered stores.
	i, factors := 0, r.factors
	for ; i+4 <= len(rows); i += 4 {
		a, b, c, d := rows[i][:len(in)], rows[i+1][:len(in)], rows[i+2][:len(in)], rows[i+3][:len(in)]
		for j := range a {
			binary.LittleEndian.PutUint32(factors[j*len(out)+i:], uint32(a[j])|uint32(b[j])<<8|uint32(c[j])<<16|uint32(d[j])<<24)
		}
	}
	for ; i < len(rows); i++ {
		for j, factor := range rows[i][:len(in)] {
			factors[j*len(out)+i] = factor
		}
	}
	return r
}

// ReedSolomon returns the Routine that computes the wanted shards of a code from the known
// ones. The lists must not change afterwards.
func ReedSolomon(code *rscode.Code, known, wanted []int) *Routine {
	r := New(code.Total(), known, wanted, code.Rows(known, wanted))
	r.code = code
	return r
}

// Rows returns a copy of the matrix, with a row for each output.
func (r *Routine) Rows() [][]byte {
	entries, rows := make([]byte, len(r.factors)), make([][]byte, len(r.out))
	for i := range rows {
		rows[i] = entries[i*len(r.in):][:len(r.in)]
		for j := range r.in {
			rows[i][j] = r.factors[j*len(r.out)+i]
		}
	}
	return rows
}

// Shards computes the outputs, with up to that many goroutines.
func (r *Routine) Shards(k asm.Kernel, workers int, shards [][]byte) error {
	if len(r.out) == 0 {
		return nil
	}
	size := len(shards[r.out[0]])
	workers = r.worthWaking(k, workers, size)
	if p := r.paidProgram(k, size); p != nil {
		if r.isFasterOnTape(k, p) {
			return p.Shards(k, workers, shards)
		}
		if ran, err := p.ShardsCompiled(k, workers, shards); ran {
			return err
		}
	}
	return r.share(k, workers, shards, size, (*Routine).multiply)
}

// Verify reports whether the outputs already hold what [Routine.Shards] would give them.
func (r *Routine) Verify(k asm.Kernel, workers int, shards [][]byte) (bool, error) {
	if len(r.out) == 0 {
		return true, nil
	}
	size := len(shards[r.out[0]])
	workers = r.worthWaking(k, workers, size)
	if p := r.paidProgram(k, size); p != nil {
		if r.isFasterOnTape(k, p) {
			return p.Verify(k, workers, shards)
		}
		if ok, ran, err := p.VerifyCompiled(k, workers, shards); ran {
			return ok, err
		}
	}
	err := r.share(k, workers, shards, size, (*Routine).compare)
	if err == errDiffers {
		return false, nil
	}
	return err == nil, err
}

// paidProgram counts a call on shards of that size. It returns the program, or nil until
// the calls have taken several times as long as it takes to write one.
func (r *Routine) paidProgram(k asm.Kernel, size int) *run.Routine {
	if p := r.program.Load(); p != nil || r.isBoundByMemory(k) {
		return p
	}
	// Writing takes about as long as multiplying 16 KiB shards, and 8 µs more, in which one
	// factor goes through 4 MiB.
	price := int64(4 * (16<<10 + 4<<20/len(r.factors)))
	if r.bytesSeen.Load() == 0 {
		size = size/4 + 1 // there may be no second call, so the first must be much longer to pay alone
	}
	if seen := r.bytesSeen.Add(int64(size)); seen >= price && seen-int64(size) < price || jit.IsEager() {
		r.program.Store(run.New(r.write()))
	}
	return r.program.Load()
}

// isBoundByMemory reports whether the plain product is so cheap that no program beats it.
// Compiled code still gains on a narrow stripe, which it takes in a single loop.
func (r *Routine) isBoundByMemory(k asm.Kernel) bool {
	return len(r.in)+len(r.out) > 24 && (len(r.out) == 1 || multiply.UsesGFNI(k) && len(r.out) <= 4)
}

func (r *Routine) write() *program.Program {
	if r.code != nil {
		return r.code.Program(r.in, r.out)
	}
	return rscode.Product(r.columns, r.in, r.out, r.Rows())
}

// isFasterOnTape reports whether p has so few terms that interpreting it beats the dense
// product. A term takes three times as long on the tape, but less where both look products
// up with AVX2.
func (r *Routine) isFasterOnTape(k asm.Kernel, p *run.Routine) bool {
	if hasProductKernel(k) && !multiply.UsesGFNI(k) {
		return 3*p.Sources() < 2*len(r.factors)
	}
	return 3*p.Sources() < len(r.factors)
}

// Inputs returns the columns that r reads, in rising order.
func (r *Routine) Inputs() []int32 { return indexes.Convert[int32](r.in) }

// Sources returns the number of entries in the matrix.
func (r *Routine) Sources() int { return len(r.factors) }

// Footprint estimates from above the bytes that r keeps alive, its program included.
func (r *Routine) Footprint() int64 {
	const perOperand, mostPerShard = 48, 48 // bytes, as in package run; operands in a program by FFT
	operands := 2 * len(r.factors)
	if r.code != nil {
		operands = min(operands, mostPerShard*r.columns)
	}
	return int64(perOperand*operands + 2*len(r.factors) + 16*r.columns + r.peerFootprint())
}

// Weights is [run.Routine.Weights].
func (r *Routine) Weights(_ asm.Kernel, weights []byte, first, _ int, inputs []int) error {
	for lane, input := range inputs {
		if j, isRead := slices.BinarySearch(r.in, input); isRead {
			for i, shard := range r.out {
				weights[(shard-first)*len(inputs)+lane] = r.factors[j*len(r.out)+i]
			}
		}
	}
	return nil
}
