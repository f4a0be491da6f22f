package report

import (
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestFormats(t *testing.T) {
	for _, c := range [][2]string{
		{significant(1234.5, 2), "1200"}, {significant(99.96, 3), "100"}, {significant(12.34, 3), "12.3"}, {significant(0.01234, 3), "0.0123"},
		{figure{value: 420e-9}.time(), "420 ns"}, {figure{value: 0.9999e-3}.time(), "1.0 ms"}, {figure{value: 2, spread: 0.004}.time(), "2.00 s"},
		{RoughSize(3.5 * (1 << 30)), "3.50 GiB"},
		{Size(512), "512 B"}, {Size(65536), "64 KiB"}, {Size(1088), "1088 B"}, {Size(2 << 30), "2 GiB"},
		{Name("π/H 1.alist"), "π/H 1.alist"}, {Name("a\x1b[2J\n"), `"a\x1b[2J\n"`}, {Name("\xff\u202e"), `"\xff\u202e"`},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestCodesFitInAHundredColumns(t *testing.T) {
	gap, slow, fast := 1004, speedOf(0.0123, 0.02), speedOf(123, 0.12)
	ours := Encoder{Name: "ldpc", Gap: &gap, XORsPerBit: 4.91, Lanes64: fast, Lanes256: fast, Shards: fast, Packed: fast}
	row := Encoder{Name: "generator, classic *", Gap: &gap, XORsPerBit: 1234, Lanes64: slow, Lanes256: slow, Shards: slow, Packed: slow}
	workers := &Workers{One: fast, Two: fast}
	r := Codes{Run: Run{Rounds: 7, Seconds: 0.07}, Labels: "fastest", ShardBytes: 512, Codes: []Code{{
		Name: "regular:n=100000,dv=3,dc=6,seed=1", N: 100000, K: 50000, Ones: 300000, Encoders: []Encoder{ours, row},
		Engine: Engine{
			OperandGBps: 123, PlainGBps: 112, OperandsRatio: 1.1, PackedRatio: 0.5, Lanes256Ratio: 3.2, OverRU: 0.99,
			WorkersShards: workers, WorkersPacked: workers, OneMessage: fast.Timing, Plain: fast.Timing, PlainCopy: fast,
		},
	}}}
	for line := range strings.Lines(r.Text()) {
		if utf8.RuneCountInString(strings.TrimSuffix(line, "\n")) > 100 {
			t.Errorf("too wide: %s", line)
		}
	}
}

func TestSummariseTakesOnlyWideStripes(t *testing.T) {
	narrow, skipped := Stripe{Data: 10, Speedup: 0.5}, Stripe{Data: 1000}
	s := Summarise([]Stripe{narrow, {Data: 100, Speedup: 2}, {Data: 200, Speedup: 8}, skipped})
	if s.Stripes != 2 || math.Abs(s.GeometricMean-4) > 1e-9 || s.Minimum != 2 {
		t.Errorf("summary = %+v, want mean 4 and minimum 2 of 2", s)
	}
	if s := Summarise([]Stripe{narrow, skipped}); s != nil {
		t.Errorf("summary = %+v, want none", s)
	}
}

func TestNewSurvival(t *testing.T) {
	s := NewSurvival(10, 1, []int{1000, 1000, 999, 998, 990, 989, 24})
	if s.Worst != 1 || *s.At999 != 2 || *s.At99 != 4 || math.Abs(s.Mean-5) > 1e-9 {
		t.Errorf("worst %d, 99.9%% %d, 99%% %d, mean %v; want 1, 2, 4 and 5", s.Worst, *s.At999, *s.At99, s.Mean)
	}
	if s := NewSurvival(10, 1, []int{999, 999}); s.At999 != nil || s.At99 == nil {
		t.Error("999 trials can tell the 99% point, and not the 99.9% point")
	}
}

func TestSafeLossesNeedEnoughTrials(t *testing.T) {
	for _, c := range []struct {
		survivors []int
		want      []SafeLoss
	}{
		{[]int{290, 290}, nil},
		{[]int{300, 300, 299}, []SafeLoss{{100, 1}}},
		{[]int{1e6, 1e6, 1e6 - 80, 1e6 - 95}, []SafeLoss{{100, 3}, {1e4, 2}}},
		{[]int{1e7, 1e7 - 4, 1e7 - 5}, []SafeLoss{{100, 2}, {1e4, 2}, {1e6, 1}}}, // tables give limits of 9.15 and 10.51
	} {
		if got := NewSurvival(10, 1, c.survivors).SafeLosses; !slices.Equal(got, c.want) {
			t.Errorf("%v: %v, want %v", c.survivors, got, c.want)
		}
	}
}
