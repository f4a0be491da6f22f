package bench

import (
	"errors"
	"math"
	"testing"

	"github.com/ldpc/ldpc/bench/internal/report"
	"github.com/ldpc/ldpc/engine"
	"github.com/ldpc/ldpc/schedule"
)

func packedConfig(p *schedule.Program, encode func(codewords, messages []byte) error) PackedConfig {
	return PackedConfig{
		Timing: instant, Messages: []int{1, 70}, Against: []Comparison{RU, Generator},
		Codes: []PackedCode{{Name: "small", Program: p, Encoders: []PackedEncoder{{"mine", encode}}}},
	}
}

func TestPacked(t *testing.T) {
	for _, c := range []struct {
		options []schedule.Option
		k, n    int
	}{
		{[]schedule.Option{schedule.Fastest()}, 51, 100},
		{[]schedule.Option{schedule.Shorten([]int{3, 4}), schedule.Puncture([]int{0, 99})}, 49, 96},
		{[]schedule.Option{schedule.Shorten([]int{3}), schedule.Send([]int{98, 3, 7, 98})}, 50, 3},
	} {
		p := must(schedule.Compile(smallCode(), c.options...))
		r := must(Packed(t.Context(), packedConfig(p, must(engine.New(p)).EncodePacked))).(*report.Packed)
		wantText(t, r, "1 message a call", "70 messages a call", "mine", "a plain copy", "compiled code o")
		code := r.Codes[0]
		if code.K != c.k || code.N != c.n {
			t.Errorf("%d bits in %d, want %d in %d", code.K, code.N, c.k, c.n)
		}
		for _, call := range code.Calls {
			ours, mine := call.Encoders[0].Speed, call.Encoders[1].Speed
			near(t, "Gbit/s", mine.Gbps, float64(c.k*call.Messages)/mine.Seconds/1e9)
			near(t, "speed-up", mine.Speedup, mine.Seconds/ours.Seconds)
			near(t, "share of the limit", call.Limit.Speedup, ours.Gbps/call.Limit.Gbps)
			for _, rival := range call.Encoders[2:] {
				if (rival.Speed != nil) != (c.n == 100) || (rival.Skipped != "") == (c.n == 100) {
					t.Errorf("with %d bits sent: %+v", c.n, rival)
				}
			}
		}
	}
}

func TestWrongPackedEncodersGetNoFigure(t *testing.T) {
	p := must(schedule.Compile(smallCode()))
	enc, calls := must(engine.New(p)), 0
	for want, spoil := range map[string]func(codewords, messages []byte) error{
		"codeword 69 is wrong, first at bit 99": func(codewords, _ []byte) error {
			if len(codewords) == 70*13 {
				codewords[len(codewords)-1] ^= 0x10
			}
			return nil
		},
		"codeword 0 is wrong": func(codewords, _ []byte) error { // only once it has been checked
			if calls++; calls > fewestChecked {
				codewords[0] ^= 1
			}
			return nil
		},
		"it changed the messages": func(_, messages []byte) error { messages[0]++; return nil },
		"out of luck":             func(_, _ []byte) error { return errors.New("out of luck") },
	} {
		_, err := Packed(t.Context(), packedConfig(p, func(codewords, messages []byte) error {
			return errors.Join(enc.EncodePacked(codewords, messages), spoil(codewords, messages))
		}))
		wantError(t, err, "mine is wrong, so it gets no figure: "+want)
	}
}

func TestPackedRefusals(t *testing.T) {
	p := must(schedule.Compile(smallCode()))
	for want, change := range map[string]func(*PackedConfig){
		"messages in a call is 0":    func(c *PackedConfig) { c.Messages = []int{4, 0} },
		"fewer messages":             func(c *PackedConfig) { c.Messages = []int{math.MaxInt} },
		"lacks a name or a function": func(c *PackedConfig) { c.Codes[0].Encoders[0].Encode = nil },
		"from schedule.Compile":      func(c *PackedConfig) { c.Codes[0].Program = must(schedule.Restore(smallCode())) },
	} {
		config := packedConfig(p, must(engine.New(p)).EncodePacked)
		change(&config)
		_, err := Packed(t.Context(), config)
		wantError(t, err, want)
	}
}
