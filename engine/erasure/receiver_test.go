package erasure_test

import (
	"errors"
	"runtime"
	"slices"
	"testing"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/internal/jit/jittest"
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
		if got := jittest.SteadyAllocs(receive); got != 0 {
			t.Errorf("version %d allocates %v times", enc.Version(), got)
		}
	}
}

func TestReceiverShardSize(t *testing.T) {
	enc := mustNew(t, 3, 2, version2)
	sound := encoded(t, enc, seeded(65), 100)
	rx := enc.NewReceiver()
	must(t, rx.SetShardSize(100))
	for range 2 {
		if _, err := rx.Add(0, sound[0][:40]); !errors.Is(err, reedsolomon.ErrShardSize) {
			t.Fatalf("a cut first shard: got %v", err)
		}
		for _, i := range []int{4, 0, 3} {
			_, err := rx.Add(i, sound[i])
			must(t, err)
		}
		if rx.SetShardSize(40) == nil || rx.SetShardSize(-1) == nil || rx.SetShardSize(100) != nil {
			t.Error("in the middle of a stripe, only its own size may be set")
		}
		if got, err := rx.Data(); err != nil || !equalShards(got, sound[:3]) {
			t.Errorf("wrong data, or error %v", err)
		}
		rx.Reset()
	}
	must(t, rx.SetShardSize(0))
	if _, err := rx.Add(0, sound[0][:40]); err != nil {
		t.Errorf("with no size set: %v", err)
	}
}

func TestReceiverMemoryFollowsTheStripe(t *testing.T) {
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	rx, packet := mustNew(t, 1000, 200, version2).NewReceiver(), make([]byte, 65000)
	before := live()
	rx.Add(0, packet)
	rx.Reset()
	for i := range 1000 {
		rx.Add(i, packet[:1280])
	}
	if held := live() - before; held > 2*1200*1280 || rx.Missing() != 0 {
		t.Errorf("a stripe of 1.5 MB holds %d bytes, with %d shards missing", held, rx.Missing())
	}
}

func TestReceiverPartial(t *testing.T) {
	random, rebuilt := seeded(66), 0
	for _, enc := range someCodes(t, random) {
		n, data := enc.TotalShards(), enc.DataShards()
		rx := enc.NewReceiver()
		for range rounds(min(10, 5000/n)) {
			rx.Reset()
			sound, order := encoded(t, enc, random, 70), random.Perm(n)
			stop := max(data-random.IntN(4), 0)
			for _, i := range order[:stop] {
				rx.Add(i, sound[i])
			}
			undetermined, _ := eliminate(enc, order[stop:])
			want := without(sound, undetermined...)[:data]
			if got, err := rx.Partial(); err != nil || !equalShards(got, want) {
				t.Fatalf("%d+%d without %v: other shards than elimination gives, or error %v", data, n-data, order[stop:], err)
			}
			for _, i := range order[stop:] {
				if i < data && want[i] != nil {
					rebuilt++
				}
			}
			for at := stop; at < n && rx.Missing() > 0; at++ {
				_, dimension := eliminate(enc, order[at+1:])
				if done, _ := rx.Add(order[at], sound[order[at]]); done != (dimension == 0) {
					t.Fatalf("%d+%d after Partial: done = %v at a dimension of %d", data, n-data, done, dimension)
				}
			}
			if got, err := rx.Data(); err != nil || !equalShards(got, sound[:data]) {
				t.Fatalf("wrong data after Partial, or error %v", err)
			}
		}
	}
	if rebuilt == 0 {
		t.Error("no shard was rebuilt")
	}
}

// With the parity first, this stripe is too dense for ReconstructData when its data is first determined.
func TestReceiverWaitsWhereSolvingIsTooDear(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a very wide stripe")
	}
	const data = 70000
	enc, random := mustNew(t, data, data, version2), seeded(67)
	sound, order := encoded(t, enc, random, 8), random.Perm(2*data)
	slices.SortStableFunc(order, func(a, b int) int { return b/data - a/data })
	rx, requests := enc.NewReceiver(), 0
	for ; rx.Missing() > 0; requests++ {
		asked := order[:rx.Missing()]
		for at, i := range asked {
			if done, err := rx.Add(i, sound[i]); err != nil || done && at < len(asked)-1 {
				t.Fatalf("after %d of the %d that were missing: %v, %v", at+1, len(asked), done, err)
			}
		}
		if order = order[len(asked):]; requests == 0 {
			if _, err := rx.Data(); !errors.As(err, new(*erasure.LostError)) || rx.Missing() < 1000 {
				t.Fatalf("too early: %d are missing, error %v", rx.Missing(), err)
			}
		}
	}
	if got, err := rx.Data(); err != nil || !equalShards(got, sound[:data]) || requests > 8 || len(order) < data*3/4 {
		t.Errorf("after %d requests, with %d shards unsent: wrong data, or error %v", requests, len(order), err)
	}
}
