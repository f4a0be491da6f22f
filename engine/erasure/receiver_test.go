package erasure_test

import (
	"errors"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/engine/erasure"
)

func TestReceiverIsDoneAtTheFirstChance(t *testing.T) {
	random := seeded(60)
	waited := 0
	for _, enc := range append(someCodes(t, random), mustNew(t, 700, 700)) {
		n, data := enc.TotalShards(), enc.DataShards()
		rx := enc.NewReceiver()
		for round := range rounds(min(10, 5000/n)) {
			rx.Reset()
			sound := encoded(t, enc, random, 1+random.IntN(200))
			order := random.Perm(n)
			if round == 1 {
				slices.SortFunc(order, func(a, b int) int { return b - a })
			}
			done := false
			for at, shard := range order {
				// The receiver must copy, since a network buffer is used again.
				buffer := slices.Clone(sound[shard])
				got, err := rx.Add(shard, buffer)
				must(t, err)
				clear(buffer)
				if again, err := rx.Add(order[random.IntN(at+1)], buffer); again != got || err != nil {
					t.Fatalf("a duplicate gives %v, %v", again, err)
				}
				want := max(data-at-1, 0)
				if want == 0 && !done {
					_, want = eliminate(enc, order[at+1:])
					waited += min(want, 1)
				}
				if done = want == 0; got != done || rx.Missing() != want {
					t.Fatalf("%d+%d after %d shards: done = %v and %d are missing, want %d", data, n-data, at+1, got, rx.Missing(), want)
				}
				if random.IntN(20) > 0 && at < n-1 {
					continue
				}
				shards, err := rx.Data()
				if lost := (*erasure.LostError)(nil); !done && (!errors.As(err, &lost) || lost.Missing != want) || done && !equalShards(shards, sound[:data]) {
					t.Fatalf("%d+%d after %d shards: wrong data, or error %v", data, n-data, at+1, err)
				}
			}
		}
	}
	if waited < 10 {
		t.Errorf("the data count was too few only %d times", waited)
	}
}

// With each data shard stored twice, the first half of a stripe is far from enough.
func TestReceiverFarFromDone(t *testing.T) {
	const data = 700
	checks := make([][]int, data)
	for i := range checks {
		checks[i] = []int{i, data + i}
	}
	enc := mustNew(t, data, data, erasure.WithMatrix(matrix(t, 2*data, checks...)))
	sound := encoded(t, enc, seeded(61), 3)
	rx := enc.NewReceiver()
	for i := range data {
		for _, shard := range []int{data + i, i} {
			if done, err := rx.Add(shard, sound[shard]); done != (i == data-1) || err != nil || rx.Missing() > data-1-i {
				t.Fatalf("shard %d: got %v, %v, with %d missing", shard, done, err, rx.Missing())
			}
		}
	}
	if got, err := rx.Data(); err != nil || !equalShards(got, sound[:data]) {
		t.Errorf("wrong data, or error %v", err)
	}
}

func TestReceiverRefusalsLoseNothing(t *testing.T) {
	enc := mustNew(t, 2, 2, version2)
	sound := encoded(t, enc, seeded(62), 4)
	rx := enc.NewReceiver()
	for _, shard := range []int{3, 1} {
		for _, c := range []struct {
			index, size int
			is          error
		}{{-1, 9, reedsolomon.ErrInvalidInput}, {4, 9, reedsolomon.ErrInvalidInput}, {0, 0, reedsolomon.ErrShardSize}} {
			if done, err := rx.Add(c.index, make([]byte, c.size)); done || !errors.Is(err, c.is) {
				t.Errorf("%+v: got %v, %v", c, done, err)
			}
		}
		_, err := rx.Add(shard, sound[shard])
		must(t, err)
		if _, err := rx.Add(0, make([]byte, 5)); !errors.Is(err, reedsolomon.ErrShardSize) {
			t.Errorf("a longer shard: got %v", err)
		}
	}
	if got, err := rx.Data(); err != nil || !equalShards(got, sound[:2]) {
		t.Errorf("wrong data, or error %v", err)
	}
	if _, err := new(erasure.Receiver).Add(0, sound[0]); err == nil {
		t.Error("a zero Receiver took a shard")
	}
}

func TestReceiverReusesItsMemory(t *testing.T) {
	skipUnderRace(t)
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	for _, enc := range []erasure.Encoder{mustNew(t, 200, 50), mustNew(t, 200, 50, version2)} {
		sound, order := encoded(t, enc, seeded(63), 1280), seeded(64).Perm(250)
		rx := enc.NewReceiver()
		receive := func() {
			rx.Reset()
			for _, shard := range order {
				rx.Add(shard, sound[shard])
			}
			_, err := rx.Data()
			must(t, err)
		}
		receive() // the second run lays the repair out
		if got := testing.AllocsPerRun(5, receive); got != 0 {
			t.Errorf("version %d allocates %v times", enc.Version(), got)
		}
	}
}
