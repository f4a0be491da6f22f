package engine

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A baseMatrix has the shifts of each circulant, by row and block.
type baseMatrix [][][]int

// randomBase fills the first blocks of each row, and leaves one more for each row empty.
func randomBase(rng *rand.Rand, z, rows, blocks int, density float64) baseMatrix {
	base := make(baseMatrix, rows)
	for i := range base {
		base[i] = make([][]int, blocks+rows)
		for j := range blocks {
			if rng.Float64() < density {
				base[i][j] = rng.Perm(z)[:min(z, 1+rng.IntN(8)/7)]
			}
		}
	}
	return base
}

// dualDiagonal makes the parity blocks those of 5G: a core of at least three
// rows as in Wi-Fi, and after it rows that each have a block of their own.
func (b baseMatrix) dualDiagonal(rng *rand.Rand, z, core int) baseMatrix {
	first, shift := len(b[0])-len(b), rng.IntN(z)
	b[0][first], b[core/2][first], b[core-1][first] = []int{shift}, []int{rng.IntN(z)}, []int{shift}
	for i := 1; i < len(b); i++ {
		b[i][first+i] = []int{0}
		if i < core {
			b[i-1][first+i] = []int{0}
		} else {
			b[i][first+rng.IntN(core)] = []int{rng.IntN(z)}
		}
	}
	return b
}

// anyParity fills the parity blocks at random, so they may be dense or singular.
func (b baseMatrix) anyParity(rng *rand.Rand, z int) baseMatrix {
	first := len(b[0]) - len(b)
	for i, row := range randomBase(rng, z, len(b), len(b), 0.4*rng.Float64()) {
		copy(b[i][first:], row)
		b[i][first+i] = rng.Perm(z)[:min(z, 1+rng.IntN(6)/5*2)]
	}
	return b
}

func (b baseMatrix) lift(z int) (checks [][]int) {
	for _, row := range b {
		for t := range z {
			var check []int
			for j, shifts := range row {
				for _, shift := range shifts {
					check = append(check, j*z+(t+shift)%z)
				}
			}
			checks = append(checks, check)
		}
	}
	return checks
}

// accumulated lifts b as DVB does: the checks of a row lie len(b) apart, and the
// parity is a staircase.
func (b baseMatrix) accumulated(z int) [][]int {
	lifted, k := b.lift(z), (len(b[0])-len(b))*z
	checks := make([][]int, len(lifted))
	for i := range checks {
		checks[i] = append(lifted[i%len(b)*z+i/len(b)], k+i)
		if i > 0 {
			checks[i] = append(checks[i], k+i-1)
		}
	}
	return checks
}

// randomCyclicCode returns a quasi-cyclic matrix with shuffled rows, and whether
// it is of a kind that must be encoded on its circulants.
func randomCyclicCode(rng *rand.Rand, z int) (h *tanner.Graph, fits bool) {
	rows, blocks, kind := 3+rng.IntN(5), 1+rng.IntN(6), rng.IntN(3)
	if kind == 0 && z < 100 && rng.IntN(2) == 0 {
		rows = []int{1, 63, 64, 65, 128, 135}[rng.IntN(6)] // around the 64 that are interleaved at once
	}
	base := randomBase(rng, z, rows, blocks, 0.2+0.7*rng.Float64())
	var checks [][]int
	switch kind {
	case 0:
		checks = base.accumulated(z)
	case 1:
		checks = base.dualDiagonal(rng, z, 3+rng.IntN(rows-2)).lift(z)
	default:
		checks = base.anyParity(rng, z).lift(z)
	}
	rng.Shuffle(len(checks), func(i, j int) { checks[i], checks[j] = checks[j], checks[i] })
	return must(tanner.New((blocks+rows)*z, checks)), kind < 2
}

func TestCirculantsGiveTheSlicedCodewords(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(15, 1))
	sizes := []int{2, 3, 7, 8, 27, 63, 64, 65, 81, 120, 121, 128, 248, 249, 360, 384, 504, 505, 1031}
	for i := range trials(48) { // Package cyclic compiles every size. These leave every remainder of 16.
		sizes = append(sizes, 2+3*i)
	}
	for range trials(8) {
		sizes = append(sizes, 2+rng.IntN(600))
	}
	dense := 0
	for _, z := range sizes {
		h, fits := randomCyclicCode(rng, z)
		count := []int{1, 2, 8, 63, 64, 65, 257, 1 + rng.IntN(600)}[rng.IntN(8)]
		switch cyclic := wantPathsAlike(t, rng, must(schedule.Compile(h)), count)["blocks"]; {
		case fits && !cyclic:
			t.Errorf("Z = %d, n = %d: the circulants were not used", z, h.Bits())
		case cyclic && !fits:
			dense++
		}
	}
	if dense < len(sizes)/10 {
		t.Errorf("only %d codes with random parity blocks were encoded on their circulants", dense)
	}
}

func TestCirculantsWithOtherLabels(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(15, 2))
	for range trials(32) {
		z := 2 + rng.IntN(70)
		h, fits := randomCyclicCode(rng, z)
		wantPathsAlike(t, rng, must(schedule.Compile(h, schedule.Fastest())), 3)

		// Pieces of the message change places, whatever blocks they lie in.
		pieces := slices.Collect(slices.Chunk(must(schedule.MessageBits(h)), 1+rng.IntN(2*z)))
		rng.Shuffle(len(pieces), func(i, j int) { pieces[i], pieces[j] = pieces[j], pieces[i] })
		p := must(schedule.Compile(h, schedule.MessageAt(slices.Concat(pieces...))))
		if cyclic := wantPathsAlike(t, rng, p, 3)["blocks"]; fits && !cyclic {
			t.Errorf("Z = %d, n = %d: the circulants were not used", z, h.Bits())
		}
	}
}

// The ops of an assembled program count, even if they do not satisfy its matrix.
func TestAssembledProgramsKeepTheirOps(t *testing.T) {
	h := must(tanner.New(8, baseMatrix{{{1}, {0}}}.lift(4)))
	var ops []schedule.Op
	for j := range int32(4) {
		ops = append(ops, schedule.Op{Dst: 4 + j, Srcs: []int32{j}})
	}
	codeword := []byte{0}
	if err := must(New(must(schedule.Assemble(h, []int{0, 1, 2, 3}, ops)))).EncodePacked(codeword, []byte{0x80}); err != nil || codeword[0] != 0x88 {
		t.Errorf("got %#x and error %v, want 0x88", codeword[0], err)
	}
}
