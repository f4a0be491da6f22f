package report

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

// speedOf returns a speed from five rounds with that median and spread.
func speedOf(gbps, spread float64) *Speed {
	s := &Speed{Gbps: gbps, Timing: Timing{Seconds: 1 / gbps, Spread: spread}}
	for _, side := range []float64{-1, -1, 0, 1, 1} {
		s.Samples = append(s.Samples, (1+side*spread)/gbps)
	}
	return s
}

func TestDigitsFollowTheSpread(t *testing.T) {
	for _, c := range []struct {
		value, spread float64
		want          string
	}{{46.37, 0.005, "46.4"}, {46.37, 0.08, "46"}, {46.37, 0.3, "50"}, {0.7891, 0.02, "0.79"}, {1234, 0.02, "1200"}, {46.37, 0, "46"}} {
		if got := speedOf(c.value, c.spread).figure().String(); got != c.want {
			t.Errorf("%v ± %v prints as %s, want %s", c.value, c.spread, got, c.want)
		}
	}
}

func TestRatiosAgreeWithTheSpeedsBesideThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	number := func(text string) float64 {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	draw := func() figure { return speedOf(math.Exp(4*random.Float64()), math.Pow(random.Float64(), 3)/2).figure() }
	for range 2000 {
		a, b := draw(), draw()
		quotient, words := number(a.String())/number(b.String()), a.over(b).words()
		factor, direction, differs := strings.Cut(words, "× ")
		if !differs {
			continue
		}
		if direction == "slower" {
			quotient = 1 / quotient
		}
		// The factor must be the quotient, rounded at its last significant digit.
		digits := max(len(strings.Trim(strings.ReplaceAll(factor, ".", ""), "0")), 1)
		if quotient <= 1 || math.Abs(number(factor)-quotient) > 0.5001*math.Pow10(exponent(quotient)+1-digits) {
			t.Fatalf("%v against %v is %q", a, b, words)
		}
	}
}

func TestAGapNeedsTheRoundsToShowIt(t *testing.T) {
	steady := speedOf(10, 0.001).figure()
	for want, speed := range map[string]*Speed{"1.2× faster": speedOf(12, 0.02), "2.0× slower": speedOf(5, 0.02), "no clear gap": speedOf(11, 0.15)} {
		if got := speed.figure().over(steady).words(); got != want {
			t.Errorf("%v ± %v against 10 is %q, want %q", speed.Gbps, speed.Spread, got, want)
		}
	}
}

func overviewWith(spread float64) *Overview {
	fast, slow := speedOf(123, spread), speedOf(0.0123, spread)
	standings := Standings{Sliced: slow, Packed: slow, RU: fast, Generator: slow, RUPacked: slow, GeneratorPacked: fast}
	code := CodeOverview{Name: strings.Repeat("long/", 30), N: 1 << 24, K: 1 << 23, First: standings, Fastest: standings}
	side := &Side{Timing: fast.Timing, GBps: 123}
	stripe := Stripe{Data: 200, Parity: 50, ShardBytes: 65536, Ours: side, Peer: side}
	repair := stripe
	repair.Lost = 1
	return &Overview{
		Run:     Run{CPU: "Intel(R) Xeon(R) Platinum 8488C CPU @ 2.40GHz (family 6, model 143)", Platform: "linux/amd64", Go: "go1.26.8", Kernel: "avx512", Rounds: 7},
		Codes:   []CodeOverview{code, code, code, code},
		Stripes: &Stripes{CodeVersion: 2, Operations: []Operation{{Stripes: []Stripe{stripe, repair}}}},
	}
}

func TestOverviewFitsAScreen(t *testing.T) {
	for _, spread := range []float64{0.02, 0.3} {
		text := overviewWith(spread).Text()
		if lines := strings.Count(text, "\n"); lines > 52 {
			t.Errorf("%d lines in\n%s", lines, text)
		}
		for line := range strings.Lines(text) {
			if utf8.RuneCountInString(strings.TrimSuffix(line, "\n")) > 80 {
				t.Errorf("too wide: %s", line)
			}
		}
		if !strings.Contains(text, "ldpc loses by 10000×") {
			t.Errorf("no loss is admitted in\n%s", text)
		}
	}
}

func TestNoiseIsShown(t *testing.T) {
	for spread, noisy := range map[float64]bool{0.02: false, 0.3: true} {
		r := overviewWith(spread)
		text, svg := r.Text(), string(r.SVG())
		if strings.Contains(text, "too noisy") != noisy || strings.Contains(svg, "too noisy") != noisy {
			t.Errorf("with a spread of %v, the warning is wrong in the chart or in\n%s", spread, text)
		}
		if whiskers := strings.Count(svg, `<path class="whisker"`); whiskers != 4*2*6+2 {
			t.Errorf("%d whiskers, want one for each bar", whiskers)
		}
	}
}
