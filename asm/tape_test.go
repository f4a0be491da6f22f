package asm

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/guard"
	"github.com/ldpc/ldpc/internal/tape"
)

const tapeInputs, tapeColumns, tapeSlots = 4, 8, 12

// randomTape returns steps in any order that a tape allows. No slot but an input is
// read before it is written.
func randomTape(rng *rand.Rand, length int) (steps []tape.Step) {
	known := []tape.Step{0, 1, 2, 3}
	for len(steps) < length {
		src, dst := known[rng.IntN(len(known))], tape.Step(tapeInputs+rng.IntN(tapeSlots-tapeInputs))
		switch rng.IntN(12) {
		case 0, 1:
			steps, known = append(steps, tape.Store+dst), append(known, dst)
		case 2:
			steps, known = append(steps, tape.Stream+dst), append(known, dst)
		case 3:
			steps, known = append(steps, tape.Keep+dst, tape.Add+src), append(known, dst)
		case 4:
			steps = append(steps, tape.End)
		case 5, 6:
			steps = append(steps, tape.Scale+tape.Step(rng.IntN(256)))
		case 7:
			steps = append(steps, tape.Or+src)
		case 8:
			steps = append(steps, tape.Prefetch(rng.Int32N(tapeSlots), rng.IntN(tape.MaxAhead+1), rng.IntN(2)))
		default:
			steps = append(steps, tape.Add+src)
		}
	}
	return append(steps, tape.End)
}

// playByte runs steps on one byte of each slot.
func playByte(steps []tape.Step, slots *[tapeSlots]byte) {
	var sum byte
	for i, s := range steps {
		switch s.Op() {
		case tape.Add:
			sum ^= slots[s.Operand()]
		case tape.Or:
			sum |= slots[s.Operand()]
		case tape.Store, tape.Stream:
			slots[s.Operand()] = sum
		case tape.Keep:
			slots[s.Operand()] = slots[steps[i+1].Operand()]
		case tape.Scale:
			sum = times(sum, byte(s.Operand()))
		case tape.End:
			sum = 0
		}
	}
}

func mustTape(t *testing.T, columns, slots int, steps []tape.Step) *tape.Tape {
	t.Helper()
	out := new(tape.Tape)
	if err := out.Set(columns, slots, steps); err != nil {
		t.Fatal(err)
	}
	return out
}

func TestRunTape(t *testing.T) {
	const longest = 2*tape.Page + 700
	rng := rand.New(rand.NewPCG(3, 3))
	pages := make([][]byte, tapeColumns)
	for j := range pages {
		pages[j] = guard.Pages(t, longest)
	}
	sizes := []int{64, 65, 128, 191, 192, 256, 257, 449, 512, 767, 768, 1280, 1500, 4095, 4096, longest}
	for size := 66; size < longest && !testing.Short(); size += 1 + size/16 {
		sizes = append(sizes, size)
	}
	for _, size := range sizes {
		steps, before := randomTape(rng, 60+40_000/size), noise(rng, tapeColumns*size)
		from, to := 0, size
		if size%3 == 1 {
			from = rng.IntN(size - MinTile + 1)
			to -= rng.IntN(size - from - MinTile + 1)
		}
		want := slices.Clone(before)
		for at := from; at < to; at++ {
			var slots [tapeSlots]byte
			for j := range tapeColumns {
				slots[j] = want[j*size+at]
			}
			playByte(steps, &slots)
			for j := range tapeColumns {
				want[j*size+at] = slots[j]
			}
		}
		tp, shards := mustTape(t, tapeColumns, tapeSlots, steps), make([][]byte, tapeColumns)
		for name, k := range everyKernel {
			for tile := MinTile; tile <= tape.Page; tile *= 2 {
				for j, page := range pages {
					skip := []int{0, len(page) - size, rng.IntN(64)}[rng.IntN(3)]
					shards[j] = page[skip:][:size]
					copy(shards[j], before[j*size:])
				}
				if err := k.RunTape(tp, shards, size, from, to, tile); err != nil {
					t.Fatal(err)
				}
				if !bytes.Equal(bytes.Join(shards, nil), want) {
					t.Fatalf("%s, tile %d, bytes %d to %d of %d: wrong result", name, tile, from, to, size)
				}
			}
		}
	}
}

// Each width of sum has code of its own to multiply.
func TestTapeHasEveryProduct(t *testing.T) {
	var steps []tape.Step
	shards := [][]byte{make([]byte, MaxTile)}
	for c := range tape.Step(256) {
		steps, shards = append(steps, tape.Add, tape.Scale+c, tape.Store+1+c, tape.End), append(shards, make([]byte, MaxTile))
	}
	for at := range shards[0] {
		shards[0][at] = byte(at + at/256)
	}
	tp := mustTape(t, len(shards), len(shards), steps)
	for name, k := range everyKernel {
		t.Log(name)
		for tile := MinTile; tile <= MaxTile; tile *= 2 {
			for _, shard := range shards[1:] {
				clear(shard)
			}
			if err := k.RunTape(tp, shards, MaxTile, 0, MaxTile, tile); err != nil {
				t.Fatal(err)
			}
			for c, shard := range shards[1:] {
				for at, x := range shards[0] {
					if want := times(x, byte(c)); shard[at] != want {
						t.Fatalf("%s, tile %d: %d·%d = %d, want %d", name, tile, c, x, shard[at], want)
					}
				}
			}
		}
	}
}
