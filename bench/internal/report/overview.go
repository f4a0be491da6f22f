package report

import (
	"fmt"
	"unicode/utf8"

	"github.com/ldpc/ldpc/bench/internal/chart"
)

// An Overview is the short report: a few rows and a verdict for each code, and for one stripe.
type Overview struct {
	Run
	Codes   []CodeOverview `json:"codes"`
	Stripes *Stripes       `json:"stripes,omitempty"` // of one stripe
}

// A CodeOverview compares the encoders of one matrix, with either choice of labels.
type CodeOverview struct {
	Name    string    `json:"name"`
	N       int       `json:"n"`
	K       int       `json:"k"`
	First   Standings `json:"first"`
	Fastest Standings `json:"fastest"`
}

// Standings holds each encoder's best speed with one choice of labels. A rival
// that was too large to build is nil.
type Standings struct {
	Sliced    *Speed `json:"ldpc"`
	Packed    *Speed `json:"ldpcPacked"`
	RU        *Speed `json:"richardsonUrbanke,omitempty"`
	Generator *Speed `json:"generator,omitempty"`

	RUPacked        *Speed `json:"richardsonUrbankePacked,omitempty"`
	GeneratorPacked *Speed `json:"generatorPacked,omitempty"`
}

// A heat is the encoders in one layout, in the order of heatNames. Only those are compared.
type heat [3]*Speed

var heatNames = [...]string{"ldpc", "Richardson–Urbanke", "generator matrix"}

func (s Standings) sliced() heat { return heat{s.Sliced, s.RU, s.Generator} }
func (s Standings) packed() heat { return heat{s.Packed, s.RUPacked, s.GeneratorPacked} }

// bestRival returns nil if neither could be built.
func (h heat) bestRival() *Speed {
	if h[1] == nil || h[2] != nil && h[2].Gbps > h[1].Gbps {
		return h[2]
	}
	return h[1]
}

// outcome compares us with the best rival, in words that follow "ldpc".
func (h heat) outcome() string {
	if h.bestRival() == nil {
		return "runs alone"
	}
	return h[0].figure().over(h.bestRival().figure()).outcome()
}

const tooLarge = "too large to build"

// cell gives one of h's speeds and, for a rival, how it compares with ours.
func (h heat) cell(speed *Speed) string {
	if speed == nil {
		return tooLarge
	}
	text := speedCell(speed.figure().String(), speed.figure().plusMinus())
	if speed != h[0] {
		text += speed.figure().over(h[0].figure()).words()
	}
	return text
}

func speedCell(value, spread string) string { return fmt.Sprintf("%5s %-5s ", value, spread) }

func (c CodeOverview) size() string { return fmt.Sprintf("%d message bits in %d", c.K, c.N) }

func (r *Overview) figures() (all []figure) {
	for _, code := range r.Codes {
		for _, h := range []heat{code.First.sliced(), code.First.packed(), code.Fastest.sliced(), code.Fastest.packed()} {
			for _, speed := range h {
				if speed != nil {
					all = append(all, speed.figure())
				}
			}
		}
	}
	if r.Stripes != nil {
		all = append(all, r.Stripes.figures()...)
	}
	return all
}

const fairRivals = "The rivals get ldpc's labels, passes and engine, except its use of circulants."

var overviewWidths = []int{-23, -27, -27}

// Text takes 80 columns, and for four codes and a stripe at most 52 lines.
func (r *Overview) Text() string {
	var p page
	p.paragraph(r.machine())
	p.line("Encoding on one core, every result checked. Rivals compare with ldpc above.")
	p.line("Labels say where the message sits in a codeword; ldpc encode uses the default.")
	p.line(fairRivals)
	for _, code := range r.Codes {
		size := ": " + code.size()
		p.line("\n%s%s", chart.Shorten(code.Name, maxColumns-utf8.RuneCountInString(size)), size)
		p.row(overviewWidths, "  Gbit/s of message", "default labels", "fastest labels")
		first, fastest := code.First.sliced(), code.Fastest.sliced()
		for i, name := range []string{"  ldpc, bit-sliced", "    " + heatNames[1], "    " + heatNames[2]} {
			p.row(overviewWidths, name, first.cell(first[i]), fastest.cell(fastest[i]))
		}
		verdict := fmt.Sprintf("  Verdict: sliced, ldpc %s (default) and %s (fastest).", first.outcome(), fastest.outcome())
		first, fastest = code.First.packed(), code.Fastest.packed()
		p.row(overviewWidths, "  ldpc, packed bytes", first.cell(first[0]), fastest.cell(fastest[0]))
		p.row(overviewWidths, "    the faster rival", first.cell(first.bestRival()), fastest.cell(fastest.bestRival()))
		p.line("%s", verdict)
	}
	if r.Stripes != nil {
		r.stripeText(&p)
	}
	p.line("\n± is the spread over %d rounds. More: ldpcbench --full, stripes or tolerance.", r.Rounds)
	p.paragraph(noiseWarning(r.figures()))
	return p.String()
}

// stripe returns the encoding of the one stripe, and the repair of one of its shards.
func (r *Overview) stripe() (encode, repair Stripe) {
	rows := r.Stripes.rows()
	return rows[0], rows[1]
}

func (r *Overview) stripeText(p *page) {
	encode, repair := r.stripe()
	p.line("\nStorage stripe of %s shards of %s, code version %d", encode.name(), Size(int64(encode.ShardBytes)), r.Stripes.CodeVersion)
	p.row(overviewWidths, "", "encode, GB/s of data", "repair one lost shard")
	cell := func(s Stripe, side *Side) string {
		f := s.figure(side)
		if s.Lost > 0 {
			return speedCell(fmt.Sprintf("%7s", f.time()), f.plusMinus())
		}
		return speedCell(f.String(), f.plusMinus())
	}
	peer := func(s Stripe) string {
		return cell(s, s.Peer) + s.lead(s.Peer).choose("%v slower", "no clear gap", "%v faster")
	}
	p.row(overviewWidths, "  ldpc", cell(encode, encode.Ours), cell(repair, repair.Ours))
	p.row(overviewWidths, "  reedsolomon at best", peer(encode), peer(repair))
	p.line("  Verdict: ldpc %s (encode) and %s (repair).", encode.lead(encode.Peer).outcome(), repair.lead(repair.Peer).outcome())
	p.line("  The price: reedsolomon survives every loss of %d shards, and ldpc does not.", encode.Parity)
}

// SVG draws a panel for each code and layout, and one for the stripe.
func (r *Overview) SVG() []byte {
	sheet := chart.Sheet{
		Title:    "Encoding codewords on one core, in Gbit/s of message",
		Subtitle: r.captions(fairRivals, r.figures()),
	}
	for _, code := range r.Codes {
		sheet.Panels = append(sheet.Panels,
			chart.Panel{Title: code.Name, Subtitle: "Bit-sliced; " + code.size(), Plot: labelBars(code.First.sliced(), code.Fastest.sliced())},
			chart.Panel{Title: code.Name, Subtitle: "Packed messages", Plot: labelBars(code.First.packed(), code.Fastest.packed())})
	}
	if r.Stripes != nil {
		s, _ := r.stripe()
		sheet.Panels = append(sheet.Panels, chart.Panel{
			Title:    "Storage stripe of " + s.name(),
			Subtitle: "Encoding in GB/s of data, with shards of " + Size(int64(s.ShardBytes)),
			Plot:     chart.Bars{s.figure(s.Ours).bar("ldpc", true), s.figure(s.Peer).bar("reedsolomon at best", false)},
		})
	}
	return sheet.SVG()
}

// labelBars returns the bars of one layout, with the default labels and then with the fastest.
func labelBars(first, fastest heat) (bars chart.Bars) {
	for i, speed := range first {
		bars = append(bars, speed.bar(heatNames[i], i == 0, tooLarge))
	}
	bars = append(bars, chart.Bar{Text: "with the fastest labels:"})
	for i, speed := range fastest {
		bars = append(bars, speed.bar(heatNames[i], i == 0, tooLarge))
	}
	return bars
}
