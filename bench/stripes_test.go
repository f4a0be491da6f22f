package bench

import (
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/bench/internal/report"
	"github.com/ldpc/ldpc/engine"
	"github.com/ldpc/ldpc/engine/erasure"
)

func smallStripes() StripesConfig {
	return StripesConfig{
		Timing: instant, Shapes: []Shape{{10, 4}, {300, 40}}, ShardSizes: []int{128},
		Operations: []Operation{"encode", "repair-one", "repair-repeated", "repair-new", "repair-heavy"},
	}
}

func TestStripes(t *testing.T) {
	procs := runtime.GOMAXPROCS(0)
	config := smallStripes()
	config.Progress = func(string, int, int) {
		if runtime.GOMAXPROCS(0) != 1 {
			t.Error("more than one core is in use")
		}
	}
	r := must(Stripes(t.Context(), config)).(*report.Stripes)
	if runtime.GOMAXPROCS(0) != procs {
		t.Error("GOMAXPROCS was not put back")
	}
	wantText(t, r, "300+40", "128 B", "Leopard GF(2^16)", "geometric mean", "not MDS", "back to back", "Same parity")
	for i, op := range r.Operations {
		for _, s := range op.Stripes {
			if want := []int{0, 1, s.Parity / 2, s.Parity / 2, s.Parity - s.Parity/10}[i]; s.Lost != want {
				t.Errorf("%s loses %d shards, want %d", op.ID, s.Lost, want)
			}
			if (s.OnePass != nil) != (op.ID == "encode") {
				t.Errorf("%s has the one pass %v", op.ID, s.OnePass)
			}
			near(t, "GB/s", s.Ours.GBps, float64(s.Data*128)/s.Ours.Seconds/1e9)
			near(t, "speed-up", s.Speedup, s.Peer.Seconds/s.Ours.Seconds)
			if same := s.SameParity; (same != nil) != (s.Data == 10) {
				t.Errorf("%d+%d with the same parity: %v", s.Data, s.Parity, same)
			} else if same != nil {
				near(t, "speed-up with the same parity", same.Speedup, same.Peer.Seconds/same.Ours.Seconds)
			}
			near(t, "shards that reedsolomon reads", s.Peer.ShardsRead, float64(s.Data))
		}
		near(t, "geometric mean", op.Wide.GeometricMean, op.Stripes[1].Speedup)
	}
	if read := r.Operations[1].Stripes[1].Ours.ShardsRead; read < 1 || read >= 300 {
		t.Errorf("one shard of 300+40 is rebuilt from %v others", read)
	}
}

// A watchedCode notes the stripes that it encodes, and repairs only small losses, into new memory.
type watchedCode struct {
	reedsolomon.Encoder
	seen map[*byte]uintptr // by the start of each stripe, the distance to its second shard
}

func (c watchedCode) Encode(shards [][]byte) error {
	c.seen[&shards[0][0]] = reflect.ValueOf(shards[1]).Pointer() - reflect.ValueOf(shards[0]).Pointer()
	return c.Encoder.Encode(shards)
}

func (c watchedCode) ReconstructData(shards [][]byte) error {
	lost := 0
	for i, shard := range shards {
		if len(shard) == 0 {
			shards[i], lost = nil, lost+1
		}
	}
	if lost > 2 {
		return reedsolomon.ErrTooFewShards
	}
	return c.Encoder.ReconstructData(shards)
}

func watched(seen map[*byte]uintptr) []StripeEncoder {
	return []StripeEncoder{{"mine", func(s Shape, _ bool) (ErasureCode, error) {
		if s.Data > 100 {
			return nil, errors.ErrUnsupported
		}
		return watchedCode{must(reedsolomon.New(s.Data, s.Parity, reedsolomon.WithCauchyMatrix())), seen}, nil
	}}}
}

func TestCallersErasureCode(t *testing.T) {
	config := smallStripes()
	config.Encoders = watched(map[*byte]uintptr{})
	r := must(Stripes(t.Context(), config)).(*report.Stripes)
	wantText(t, r, "ldpc against mine", "skipped, it has no code of this shape", "skipped, it cannot repair these losses")
	for _, op := range r.Operations[:4] {
		s := op.Stripes[0]
		near(t, "speed-up", s.Others[0].Speedup, s.Others[0].Side.Seconds/s.Ours.Seconds)
	}
	if !strings.Contains(string(r.SVG()), "ldpc against mine") {
		t.Error("it is not in the chart")
	}
	config.Encoders[0].New = func(Shape, bool) (ErasureCode, error) { return idlePeer{must(reedsolomon.New(10, 4))}, nil }
	_, err := Stripes(t.Context(), config)
	wantError(t, err, "mine is wrong")
}

func TestColdStripesAndLayout(t *testing.T) {
	const size = 32 << 10
	for _, staggered := range []bool{false, true} {
		seen, config := map[*byte]uintptr{}, smallStripes()
		config.Shapes, config.ShardSizes, config.Operations = []Shape{{3, 2}}, []int{size}, []Operation{EncodeCold}
		config.ColdSize, config.Staggered, config.Encoders = 1<<20, staggered, watched(seen)
		wantText(t, must(Stripes(t.Context(), config)), "from main memory", "go round 1 MiB")
		if len(seen) < 2 || len(seen) > 6 {
			t.Errorf("%d of the 6 stripes were encoded", len(seen))
		}
		for _, distance := range seen {
			if (distance > size) != staggered {
				t.Errorf("staggered = %v, and shards are %d bytes apart", staggered, distance)
			}
		}
	}
}

func TestVersionsSideBySide(t *testing.T) {
	config := smallStripes()
	config.CodeVersion, config.CompareVersion = 2, 1
	r := must(Stripes(t.Context(), config)).(*report.Stripes)
	wantText(t, r, "Code version 2", "10+4 *", "the code is Reed–Solomon", "of version 1's speed")
	for _, op := range r.Operations {
		for _, s := range op.Stripes {
			near(t, "GB/s of version 1", s.Compared.GBps, float64(s.Data*128)/s.Compared.Seconds/1e9)
			if s.ReedSolomon != (s.Data == 10) {
				t.Errorf("%d+%d is Reed–Solomon: %v", s.Data, s.Parity, s.ReedSolomon)
			}
		}
	}
	if s := r.Operations[1].Stripes[0]; s.Ours.ShardsRead != 10 || s.Compared.ShardsRead >= 10 {
		t.Errorf("one shard of 10+4 is rebuilt from %v in version 2, and from %v in version 1", s.Ours.ShardsRead, s.Compared.ShardsRead)
	}
}

func TestToleranceIsTheSameOnAnyNumberOfCPUs(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	config, shape := ToleranceConfig{Seed: 1}, Shape{40, 12}
	var results [][]int
	for _, cpus := range []int{1, 3} {
		runtime.GOMAXPROCS(cpus)
		results = append(results, must(config.survivors(t.Context(), shape, must(shape.encoder(1)), 205, 20)))
	}
	if results[0][0] != 205 || !slices.Equal(results[0], results[1]) {
		t.Errorf("survivors of 205 trials on one CPU and on three: %v", results)
	}
}

func TestToleranceTakesTheVersion(t *testing.T) {
	if testing.Short() {
		t.Skip("proves what version 2 guarantees")
	}
	var short [3]float64 // of the parity count, by version
	for version := 1; version <= 2; version++ {
		r := must(Tolerance(t.Context(), ToleranceConfig{Shapes: []Shape{{100, 20}}, Trials: 500, CodeVersion: version})).(*report.Tolerance)
		short[version] = 20 - r.Shapes[0].Mean
	}
	if short[1] < 1 || short[2] > 0.3 {
		t.Errorf("versions 1 and 2 fall %v and %v shards short of the parity count", short[1], short[2])
	}
}

func TestHeavyLosses(t *testing.T) {
	for parity, want := range map[int]int{1: 1, 4: 4, 50: 45, 128: 118, 200: 190, 2000: 1950, 12288: 12000} {
		if got := nearlyAllParity(Shape{100, parity}); got != want {
			t.Errorf("%d parity shards: %d lost, want %d", parity, got, want)
		}
	}
}

func TestStripesOfOddShapesOnEveryKernel(t *testing.T) {
	for _, kernel := range engine.Kernels() {
		config := smallStripes()
		config.Kernel, config.Shapes = kernel, []Shape{{1, 1}, {2, 7}}
		want := "held to"
		if kernel == engine.Kernels()[0] {
			want = "all that this CPU has"
		}
		wantText(t, must(Stripes(t.Context(), config)), "kernel "+kernel, want, "1+1", "2+7")
	}
}

func TestStripesSayWhatWasSkipped(t *testing.T) {
	config := smallStripes()
	config.ShardSizes = []int{math.MaxInt &^ 63}
	_, err := Stripes(t.Context(), config)
	if wantError(t, err, "every row was skipped"); !errors.As(err, new(*MemoryError)) {
		t.Errorf("%v is no *MemoryError", err)
	}
	config.ShardSizes = append(config.ShardSizes, 64)
	wantText(t, must(Stripes(t.Context(), config)), "skipped, it would take about", "GB/s")
	if !testing.Short() {
		config.Shapes, config.ShardSizes, config.Operations = []Shape{{66000, 100}}, []int{64}, []Operation{Encode}
		wantText(t, must(Stripes(t.Context(), config)), "GB/s", "skipped, reedsolomon has no code of this shape")
	}
}

func TestStripesRefusals(t *testing.T) {
	for want, change := range map[string]func(*StripesConfig){
		"code version is 3":  func(c *StripesConfig) { c.CodeVersion = 3 },
		"no shape":           func(c *StripesConfig) { c.Shapes = nil },
		"one parity shard":   func(c *StripesConfig) { c.Shapes = []Shape{{10, 0}} },
		"more shards than":   func(c *StripesConfig) { c.Shapes = []Shape{{math.MaxInt, math.MaxInt}} },
		"one shard size":     func(c *StripesConfig) { c.ShardSizes = nil },
		"multiple of 64":     func(c *StripesConfig) { c.ShardSizes = []int{64, 0} },
		`operation "decode"`: func(c *StripesConfig) { c.Operations = []Operation{"decode"} },
	} {
		config := smallStripes()
		change(&config)
		_, err := Stripes(t.Context(), config)
		wantError(t, err, want)
	}
}

// idleLDPC and idlePeer report success and write nothing.
type (
	idleLDPC struct{ erasure.Encoder }
	idlePeer struct{ reedsolomon.Encoder }
	noRepair struct{ reedsolomon.Encoder }
)

func (idleLDPC) Encode([][]byte) error { return nil }
func (idlePeer) Encode([][]byte) error { return nil }

func (noRepair) ReconstructData(shards [][]byte) error {
	for i := range shards {
		shards[i] = shards[i][:cap(shards[i])]
	}
	return nil
}

func TestWrongCodecsAreNotTimed(t *testing.T) {
	ours, peer, loss := must(erasure.New(10, 4)), must(reedsolomon.New(10, 4)), [][]int{{3, 12}}
	for _, c := range []struct {
		right, wrong reedsolomon.Encoder
		checkParity  func(codec) error // nil to repair
	}{
		{ours, idleLDPC{ours}, againstH(1)}, {peer, idlePeer{peer}, byRepair}, {peer, ours, sameAs(peer)}, {ours, idleLDPC{ours}, byAnyRepair},
		{ours, noRepair{ours}, byAnyRepair}, {ours, noRepair{ours}, nil}, {peer, noRepair{peer}, nil},
	} {
		s := newStripe(make([]byte, 14*64), Shape{10, 4}, 64, 64, []parityKind{ldpcParity})
		right, wrong := s.codec("right", ldpcParity, c.right, c.checkParity), s.codec("faulty", ldpcParity, c.wrong, c.checkParity)
		contenders := []*contender{right.repairing(loss), wrong.repairing(loss)}
		if c.checkParity != nil {
			contenders = []*contender{right.encoding(nil), wrong.encoding(nil)}
		}
		wantError(t, instant.race(t.Context(), "", contenders), "faulty is wrong")
	}
}

func TestTolerance(t *testing.T) {
	// One parity shard survives any one loss, and never two.
	config := ToleranceConfig{Shapes: []Shape{{5, 1}, {40, 12}}, Trials: 1001, Seed: 1}
	r := must(Tolerance(t.Context(), config)).(*report.Tolerance)
	if s := r.Shapes[0]; !slices.Equal(s.Shares, []float64{1, 1}) || s.Mean != 1 || s.Guaranteed != 1 {
		t.Errorf("5+1: %+v", s)
	}
	if s := r.Shapes[1]; s.Trials != 1001 || len(s.Shares) != 13 || s.Worst < s.Guaranteed || s.Mean <= float64(s.Worst) || s.Mean >= 12 {
		t.Errorf("40+12: %+v", s)
	}
	wantText(t, r, "40+12", "100.00%", "bounded")
	if again := must(Tolerance(t.Context(), config)); !reflect.DeepEqual(again, Report(r)) {
		t.Error("the same seed gave another curve")
	}
	config.Seed++
	if other := must(Tolerance(t.Context(), config)).(*report.Tolerance); reflect.DeepEqual(other.Shapes, r.Shapes) {
		t.Error("another seed gave the same curve")
	}
	config.Trials = -1
	_, err := Tolerance(t.Context(), config)
	wantError(t, err, "trials is -1")
}
