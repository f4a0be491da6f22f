package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ldpc/ldpc/bench/internal/chart"
)

// Tolerance says how many random losses our erasure code survives.
type Tolerance struct {
	Seed        uint64     `json:"seed"`
	CodeVersion int        `json:"codeVersion"`
	Shapes      []Survival `json:"shapes"`
}

// A Survival is the curve of one shape.
type Survival struct {
	Data       int       `json:"data"`
	Parity     int       `json:"parity"`
	Trials     int       `json:"trials"`
	Guaranteed int       `json:"guaranteed"`
	Mean       float64   `json:"mean"`
	Worst      int       `json:"worst"`
	At999      *int      `json:"survivedBy999Permille,omitempty"` // missing if there are too few trials to tell
	At99       *int      `json:"survivedBy99Percent,omitempty"`
	Shares     []float64 `json:"survival"` // of the trials that survive 0, 1, … parity losses

	SafeLosses  []SafeLoss `json:"safeLosses,omitempty"`    // for each of the odds that the trials are enough to show
	ReedSolomon bool       `json:"isReedSolomon,omitempty"` // this version of the code is, at this shape
}

// A SafeLoss is the most lost shards at which, with 95% confidence, under one
// random loss in OneIn is fatal.
type SafeLoss struct {
	OneIn int `json:"oneIn"`
	Lost  int `json:"lost"`
}

var odds = []int{100, 10_000, 1_000_000}

// mostFailures returns the 95% upper confidence limit on the mean of a Poisson
// count, by Wilson and Hilferty's approximation. It is 2.97 for a count of 0.
func mostFailures(count int) float64 {
	n := float64(count + 1)
	return n * math.Pow(1-1/(9*n)+1.645/(3*math.Sqrt(n)), 3)
}

// NewSurvival sums up survivors[x], the number of trials that survive x losses.
func NewSurvival(data, guaranteed int, survivors []int) Survival {
	s := Survival{Data: data, Parity: len(survivors) - 1, Trials: survivors[0], Guaranteed: guaranteed}
	for lost, count := range survivors {
		s.Shares = append(s.Shares, float64(count)/float64(s.Trials))
		if lost > 0 {
			s.Mean += s.Shares[lost]
		}
		if count == s.Trials {
			s.Worst = lost
		}
		if allowed := s.Trials / 1000; allowed > 0 && count >= s.Trials-allowed {
			s.At999 = &lost
		}
		if allowed := s.Trials / 100; allowed > 0 && count >= s.Trials-allowed {
			s.At99 = &lost
		}
	}
	for _, oneIn := range odds {
		for lost, count := range slices.Backward(survivors) {
			if mostFailures(s.Trials-count)*float64(oneIn) < float64(s.Trials) {
				s.SafeLosses = append(s.SafeLosses, SafeLoss{oneIn, lost})
				break
			}
		}
	}
	return s
}

const boundedTrials = "A trial's work is bounded: a loss too dense to decide counts as fatal."

// errorOf returns the standard error of a share of the trials.
func (s Survival) errorOf(share float64) float64 {
	return math.Sqrt(share * (1 - share) / float64(s.Trials))
}

// format prints the mean, or its distance from the parity count, down to the
// first digit of its standard error.
func (s Survival) format(mean float64) string {
	squares := 0.0 // the mean of the squares, as x² is the sum of the first x odd numbers
	for lost, share := range s.Shares[1:] {
		squares += float64(2*lost+1) * share
	}
	decimals := 0
	if variance := (squares - s.Mean*s.Mean) / float64(s.Trials); variance > 1e-14 {
		decimals = min(max(-exponent(math.Sqrt(variance)), 0), 3)
	}
	return fmt.Sprintf("%.*f", decimals, max(mean, 0))
}

// Text returns a summary of all shapes, then each curve from where it starts to fall.
func (r *Tolerance) Text() string {
	var p page
	p.paragraph(fmt.Sprintf("Lost shards that a stripe of code version %d survives. Reed–Solomon survives any loss up to the parity count; "+
		"an LDPC code does not. \"Guaranteed\" is proven, and the rest are random trials (seed %d). %s", r.CodeVersion, r.Seed, boundedTrials))
	p.line("")
	widths := []int{-13, 10, 10, 6, 11, 7, 7, 9}
	p.row(append(widths[:5:5], 25), "", "", "", "worst", "mean short", "fatal for under 1 in")
	p.row(widths, "stripe", "guaranteed", "trials", "trial", "of parity", "100", "10,000", "1,000,000")
	for _, s := range r.Shapes {
		safe := slices.Repeat([]string{absent}, len(odds))
		for i, loss := range s.SafeLosses {
			safe[i] = fmt.Sprint(loss.Lost)
		}
		p.row(widths, append([]string{markedShape(s.Data, s.Parity, s.ReedSolomon), fmt.Sprint(s.Guaranteed), fmt.Sprint(s.Trials),
			fmt.Sprint(s.Worst), s.format(float64(s.Parity) - s.Mean)}, safe...)...)
	}
	p.paragraph("The last three columns give the most lost shards that are fatal so seldom, with 95% confidence. A dash means too few trials: 1 in a million takes 3 million or more.")
	if slices.ContainsFunc(r.Shapes, func(s Survival) bool { return s.ReedSolomon }) {
		p.line("%s", reedSolomonNote)
	}
	for _, s := range r.Shapes {
		p.line("\n%-13s %6s %12s", shape(s.Data, s.Parity), "lost", "survive")
		decimals := max(len(fmt.Sprint(s.Trials-1))-2, 0) // enough to show one failure
		for _, lost := range s.steps() {
			p.line("%20d %11.*f%%  %s", lost, decimals, 100*s.Shares[lost], strings.Repeat("█", int(40*s.Shares[lost])))
		}
	}
	return p.String()
}

// steps returns the losses after which the curve falls, thinned out to fit a screen.
func (s Survival) steps() []int {
	var all, shown []int
	for lost, share := range s.Shares[:s.Parity] {
		if share > s.Shares[lost+1] {
			all = append(all, lost)
		}
	}
	const most = 30
	for some := range slices.Chunk(all, len(all)/most+1) {
		shown = append(shown, some[0])
	}
	return append(shown, s.Parity)
}

// SVG draws the share that is fatal, from the last loss that every trial survived.
func (r *Tolerance) SVG() []byte {
	sheet := chart.Sheet{
		Title: fmt.Sprintf("Share of random losses that are fatal to a stripe of code version %d", r.CodeVersion),
		Subtitle: []string{
			"Reed–Solomon survives every loss up to the parity count; an LDPC code does not. The scale is logarithmic.",
			"Whiskers reach two standard errors to each side. " + boundedTrials,
		},
	}
	for _, s := range r.Shapes {
		curve := chart.Curve{First: s.Worst, Decades: int(math.Ceil(math.Log10(float64(s.Trials)) - 1e-9)), XName: "shards lost"}
		for _, share := range slices.Concat(s.Shares[curve.First:], []float64{0}) {
			curve.Shares, curve.Spreads = append(curve.Shares, 1-share), append(curve.Spreads, 2*s.errorOf(share))
		}
		about := fmt.Sprintf("any %d guaranteed; mean %s, worst %d in %d trials", s.Guaranteed, s.format(s.Mean), s.Worst, s.Trials)
		if s.ReedSolomon {
			about = fmt.Sprintf("any %d guaranteed: the code is Reed–Solomon at this shape", s.Guaranteed)
		}
		sheet.Panels = append(sheet.Panels, chart.Panel{Title: shape(s.Data, s.Parity), Subtitle: about, Plot: curve})
	}
	return sheet.SVG()
}
