package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ldpc/ldpc/bench/internal/chart"
)

// Codes compares encoders of codewords.
type Codes struct {
	Run
	Labels     string `json:"labels"`
	ShardBytes int    `json:"shardBytes"`
	Codes      []Code `json:"codes"`
}

// A Code holds the figures for one matrix.
type Code struct {
	Name     string    `json:"name"`
	N        int       `json:"n"`
	K        int       `json:"k"`
	Ones     int       `json:"ones"`
	Encoders []Encoder `json:"encoders"` // ours is the first
	Engine   Engine    `json:"engine"`
}

// SamePositions ends the ID of a baseline that was given our message positions.
const SamePositions = "-same"

// SlicedRUSame is the ID of our closest rival: sliced Richardson–Urbanke with our positions.
const SlicedRUSame = "ru-sliced" + SamePositions

// An Encoder is one row of a code's table. A classic encoder has only Packed.
type Encoder struct {
	ID         string  `json:"id"`
	Name       string  `json:"name"`
	Skipped    string  `json:"skipped,omitempty"` // the reason
	XORs       int     `json:"xors"`
	XORsPerBit float64 `json:"xorsPerMessageBit"`
	Gap        *int    `json:"gap,omitempty"` // key checks, or Richardson and Urbanke's g
	Lanes64    *Speed  `json:"lanes64,omitempty"`
	Lanes256   *Speed  `json:"lanes256,omitempty"`
	Shards     *Speed  `json:"shards,omitempty"`
	Packed     *Speed  `json:"packed,omitempty"`
}

// A Speed is the timing of a call that encodes some codewords.
type Speed struct {
	Timing
	Codewords int     `json:"codewords"`
	Gbps      float64 `json:"gbitPerSecond"`     // of message
	Speedup   float64 `json:"speedup,omitempty"` // of ours over this, in the same layout
}

// Engine compares our encoder with the machine, and with itself.
type Engine struct {
	OperandGBps    float64  `json:"operandGBPerSecond"` // read by EncodeShards
	PlainGBps      float64  `json:"plainXORGBPerSecond"`
	Plain          Timing   `json:"plainXOR"`
	OperandsRatio  float64  `json:"operandsOverPlainXOR"`
	PackedRatio    float64  `json:"packedOverShards"`
	Lanes256Ratio  float64  `json:"lanes256Over64"`
	OverRU         float64  `json:"overRUSamePositions,omitempty"` // the least over the four layouts
	OneMessage     Timing   `json:"oneMessage"`
	PlainCopy      *Speed   `json:"plainCopy"` // of the bytes that the packed call reads and writes
	WorkersShards  *Workers `json:"workersShards,omitempty"`
	WorkersPacked  *Workers `json:"workersPacked,omitempty"`
	WorkersSkipped string   `json:"workersSkipped,omitempty"`
}

// Workers compares two workers with one on a large batch.
type Workers struct {
	One     *Speed  `json:"one"`
	Two     *Speed  `json:"two"`
	Speedup float64 `json:"speedup"`
}

// Speeds lists the layouts in the order of the table.
func (e *Encoder) Speeds() [4]*Speed { return [...]*Speed{e.Lanes64, e.Lanes256, e.Shards, e.Packed} }

func (s *Speed) figure() figure { return s.rate(s.Gbps) }

// figures returns the speeds of every encoder.
func (r *Codes) figures() (all []figure) {
	for _, code := range r.Codes {
		for _, e := range code.Encoders {
			for _, speed := range e.Speeds() {
				if speed != nil {
					all = append(all, speed.figure())
				}
			}
		}
	}
	return all
}

func (c Code) size() string { return fmt.Sprintf("n = %d, k = %d, %d ones", c.N, c.K, c.Ones) }

func (r *Codes) layout() string {
	return fmt.Sprintf("Labels: %s. Shards are %s, so a shards or packed call encodes %d codewords.", r.Labels, Size(int64(r.ShardBytes)), 8*r.ShardBytes)
}

// Text returns a table for each code, and one of ratios for all of them.
func (r *Codes) Text() string {
	var p page
	p.line("%s\n%s\n%s", r.machine(), r.method(), r.layout())
	p.line("R–U is Richardson–Urbanke. Baselines choose their message positions, or with * take ours. Sliced")
	p.line("ones get our compiler's passes and run on our engine. Classic ones take a codeword at a time, so")
	p.line("their ratio measures bit slicing, not the method. g is the size of the dense part, 64 and 256 are")
	p.line("lanes, and ± is the row's widest. Every encoder's output was checked against H.")
	for _, code := range r.Codes {
		p.line("\n%s: %s", code.Name, code.size())
		p.line("%33s  %s  %s", "XORs", "---------- message Gbit/s ----------", "- times slower than ldpc -")
		widths := []int{-21, 4, 6, 7, 7, 7, 7, 5, 6, 6, 6, 6}
		p.row(widths, "", "g", "/bit", "64", "256", "shards", "packed", "±", "64", "256", "shards", "packed")
		for i, e := range code.Encoders {
			switch {
			case e.Skipped != "":
				p.row([]int{-21, 0}, e.Name, "skipped, "+e.Skipped)
			case i == 0:
				p.row(widths, e.cells()...)
			default:
				p.row(widths, append(e.cells(), code.slowdowns(&e)...)...)
			}
		}
		limit := code.Engine.PlainCopy.figure()
		p.row(append(widths[:8:8], 0), "a plain copy", "", "", "", "", "", limit.String(), limit.plusMinus(),
			" ldpc is at "+code.Encoders[0].Packed.figure().over(limit).percent()+" of it")
	}
	r.ratios(&p)
	p.paragraph(noiseWarning(r.figures()))
	return p.String()
}

func (e *Encoder) cells() []string {
	gap := ""
	if e.Gap != nil {
		gap = fmt.Sprint(*e.Gap)
	}
	var rates [4]string
	var widest figure
	for i, speed := range e.Speeds() {
		if speed != nil {
			rates[i], widest.spread = speed.figure().String(), max(widest.spread, speed.Spread)
		}
	}
	return slices.Concat([]string{e.Name, gap, significant(e.XORsPerBit, 3)}, rates[:], []string{widest.plusMinus()})
}

// slowdowns returns our speed over e's in each layout.
func (c Code) slowdowns(e *Encoder) []string {
	cells := make([]string, 4)
	for i, speed := range e.Speeds() {
		if speed != nil {
			cells[i] = c.Encoders[0].Speeds()[i].figure().over(speed.figure()).String()
		}
	}
	return cells
}

// overRU returns our least lead over sliced Richardson–Urbanke with our positions.
func (c Code) overRU() string {
	i := slices.IndexFunc(c.Encoders, func(e Encoder) bool { return e.ID == SlicedRUSame && e.Skipped == "" })
	if i < 0 {
		return absent
	}
	var leads []ratio
	for layout, speed := range c.Encoders[i].Speeds() {
		leads = append(leads, c.Encoders[0].Speeds()[layout].figure().over(speed.figure()))
	}
	return least(leads).String()
}

func (r *Codes) ratios(p *page) {
	const nameWidth = 31
	widths := []int{-nameWidth, 8, 7, 5, 7, 5, 6, 7, 7, 8}
	p.line("")
	p.row(widths, "ldpc", "operands", "5→1 XOR", "", "packed", "256", "÷ R–U", "two", "workers", "one")
	p.row(widths, "", "GB/s", "GB/s", "ratio", "÷shards", "÷ 64", "sliced", "shards", "packed", "message")
	for _, code := range r.Codes {
		name, e, ours := code.Name, code.Engine, code.Encoders[0]
		if utf8.RuneCountInString(name) > nameWidth {
			p.line("%s", name)
			name = ""
		}
		shards, packed := "skipped", "skipped"
		if e.WorkersSkipped == "" {
			shards, packed = e.WorkersShards.text(), e.WorkersPacked.text()
		}
		operands, plain := ours.Shards.rate(e.OperandGBps), e.Plain.rate(e.PlainGBps)
		p.row(widths, name, operands.String(), plain.String(), operands.over(plain).percent(),
			ours.Packed.figure().over(ours.Shards.figure()).percent(), ours.Lanes256.figure().over(ours.Lanes64.figure()).String(),
			code.overRU(), shards, packed, e.OneMessage.duration().time())
	}
	p.line("\nOperands are the bytes that the shards call reads, against a plain XOR over as much memory.")
	p.line("Sliced R–U has our positions, and is taken in the layout where it comes closest.")
	for _, code := range r.Codes {
		if why := code.Engine.WorkersSkipped; why != "" {
			p.line("Two workers were skipped on %s: %s.", code.Name, why)
		}
	}
}

func (w *Workers) text() string {
	if w == nil {
		return absent
	}
	return w.Two.figure().over(w.One.figure()).String()
}

// SVG draws each code's encoders on wide shards, and apart from that on packed messages.
func (r *Codes) SVG() []byte {
	sheet := chart.Sheet{
		Title:    "Encoding codewords on one core, in Gbit/s of message",
		Subtitle: r.captions(r.layout(), r.figures()),
	}
	for _, code := range r.Codes {
		var sliced, packed chart.Bars
		for _, e := range code.Encoders {
			// The table has all. The chart shows each baseline as its authors describe it.
			if strings.HasSuffix(e.ID, SamePositions) {
				continue
			}
			ours := slices.Contains([]string{"ldpc", "portable", "paper"}, e.ID)
			if !strings.HasSuffix(e.ID, "-classic") {
				sliced = append(sliced, e.Shards.bar(e.Name, ours, "skipped"))
			}
			packed = append(packed, e.Packed.bar(e.Name, ours, "skipped"))
		}
		sheet.Panels = append(sheet.Panels,
			chart.Panel{Title: code.Name, Subtitle: "Bit-sliced, on shards; " + code.size(), Plot: sliced},
			chart.Panel{Title: code.Name, Subtitle: "Packed messages", Plot: append(packed, code.Engine.PlainCopy.limitBar("a plain copy"))})
	}
	return sheet.SVG()
}
