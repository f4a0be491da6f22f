package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/ldpc/ldpc/bench/internal/chart"
)

// Stripes compares our erasure code with reedsolomon.
type Stripes struct {
	Run
	CodeVersion      int         `json:"codeVersion"`
	ComparedVersion  int         `json:"comparedVersion,omitempty"`
	PeerInstructions string      `json:"reedsolomonInstructions"`
	Staggered        bool        `json:"staggered"`           // or else the shards lie back to back
	ColdBytes        int         `json:"coldBytes,omitempty"` // of the stripes that the cold case goes round
	Operations       []Operation `json:"operations"`
}

// An Operation holds the figures for one kind of call on every stripe.
type Operation struct {
	ID      string   `json:"id"`
	Title   string   `json:"title"`
	Stripes []Stripe `json:"stripes"`
	Wide    *Summary `json:"wide,omitempty"`
}

// A Stripe is one shape at one shard size.
type Stripe struct {
	Data       int     `json:"data"`
	Parity     int     `json:"parity"`
	ShardBytes int     `json:"shardBytes"`
	Lost       int     `json:"lost"`
	Redrawn    int     `json:"redrawnLosses,omitempty"` // that our code could not repair
	Skipped    string  `json:"skipped,omitempty"`       // why Ours or Peer is missing
	Ours       *Side   `json:"ldpc,omitempty"`
	Peer       *Side   `json:"reedsolomon,omitempty"`
	Speedup    float64 `json:"speedup,omitempty"`

	ReedSolomon bool  `json:"isReedSolomon,omitempty"`   // this version of our code is, at this shape
	OnePass     *Side `json:"onePass,omitempty"`         // that reads the data and writes the parity; only beside an encode
	Compared    *Side `json:"comparedVersion,omitempty"` // the other version of our code

	SameParity *SameParity `json:"sameParity,omitempty"` // up to 256 shards
	Others     []Other     `json:"others,omitempty"`
}

// DropInName is our package that has reedsolomon's parity.
const DropInName = "engine/reedsolomon"

// SameParity compares that package with the fastest of reedsolomon's modes that have its parity.
type SameParity struct {
	Ours    *Side   `json:"ldpc"`
	Peer    *Side   `json:"reedsolomon"`
	Speedup float64 `json:"speedup"`
}

// An Other is the result of one of the caller's encoders.
type Other struct {
	Name    string  `json:"name"`
	Skipped string  `json:"skipped,omitempty"`
	Side    *Side   `json:"result,omitempty"`  // whose ShardsRead is not known
	Speedup float64 `json:"speedup,omitempty"` // of ours over this
}

// A Side is one library's result.
type Side struct {
	Timing
	GBps       float64 `json:"dataGBPerSecond"`
	ShardsRead float64 `json:"shardsRead"` // the mean over the losses
	Mode       string  `json:"mode,omitempty"`
}

// A Summary sums up the speed-ups on stripes of at least MinData data shards.
type Summary struct {
	MinData       int     `json:"minData"`
	Stripes       int     `json:"stripes"`
	GeometricMean float64 `json:"geometricMean"`
	Minimum       float64 `json:"minimum"`
}

// wideData is the number of data shards from which a stripe counts as wide.
const wideData = 100

// Summarise returns nil if none of the stripes is wide.
func Summarise(stripes []Stripe) *Summary {
	s := &Summary{MinData: wideData, Minimum: math.Inf(1)}
	logs := 0.0
	for _, stripe := range stripes {
		if stripe.Data >= s.MinData && stripe.Speedup > 0 {
			s.Stripes++
			s.Minimum = min(s.Minimum, stripe.Speedup)
			logs += math.Log(stripe.Speedup)
		}
	}
	if s.Stripes == 0 {
		return nil
	}
	s.GeometricMean = math.Exp(logs / float64(s.Stripes))
	return s
}

func shape(data, parity int) string { return fmt.Sprintf("%d+%d", data, parity) }

const reedSolomonNote = "* At this shape the code is Reed–Solomon, with reedsolomon's parity."

// markedShape adds the mark that reedSolomonNote explains.
func markedShape(data, parity int, reedSolomon bool) string {
	if reedSolomon {
		return shape(data, parity) + " *"
	}
	return shape(data, parity)
}

func (s Stripe) name() string { return markedShape(s.Data, s.Parity, s.ReedSolomon) }

// figure gives an encode as a speed and a repair as a time, since a repair need
// not touch most of the data.
func (s Stripe) figure(side *Side) figure {
	if s.Lost > 0 {
		return side.duration()
	}
	return side.rate(side.GBps)
}

// lead returns our speed over other's.
func (s Stripe) lead(other *Side) ratio { return s.speedup(s.Ours, other) }

// speedup returns a's speed over b's.
func (s Stripe) speedup(a, b *Side) ratio {
	if s.Lost > 0 {
		return s.figure(b).over(s.figure(a))
	}
	return s.figure(a).over(s.figure(b))
}

// cells returns one side's figure with its unit, and its spread.
func (s Stripe) cells(side *Side) []string {
	f := s.figure(side)
	if s.Lost > 0 {
		return []string{f.time(), f.plusMinus()}
	}
	return []string{f.String() + " GB/s", f.plusMinus()}
}

// rows returns the stripes of all operations.
func (r *Stripes) rows() (all []Stripe) {
	for _, op := range r.Operations {
		all = append(all, op.Stripes...)
	}
	return all
}

func (r *Stripes) figures() (all []figure) {
	for _, s := range r.rows() {
		for _, side := range []*Side{s.Ours, s.Peer, s.Compared} {
			if side != nil {
				all = append(all, s.figure(side))
			}
		}
	}
	return all
}

func (r *Stripes) hasReedSolomon() bool {
	return slices.ContainsFunc(r.rows(), func(s Stripe) bool { return s.ReedSolomon })
}

// verdict sums up the wide stripes. Unlike Wide, it goes by the ratios that are printed.
func (op Operation) verdict() string {
	var leads []ratio
	for _, s := range op.Stripes {
		if s.Data >= wideData && s.Peer != nil {
			leads = append(leads, s.lead(s.Peer))
		}
	}
	return sumUp(fmt.Sprintf("From %d data shards up", wideData), leads)
}

// sumUp returns "" for no ratios.
func sumUp(scope string, ratios []ratio) string {
	if len(ratios) == 0 {
		return ""
	}
	logs := 0.0
	for _, r := range ratios {
		logs += math.Log(r.value)
	}
	return fmt.Sprintf("%s: geometric mean %v, minimum %v", scope, ratio{value: math.Exp(logs / float64(len(ratios)))}, least(ratios))
}

func (r *Stripes) layout() string {
	text := "Shards lie back to back."
	if r.Staggered {
		text = "Shards are staggered, as from AllocAligned."
	}
	if r.ColdBytes > 0 {
		text += fmt.Sprintf(" From main memory, calls go round %s of stripes.", Size(int64(r.ColdBytes)))
	}
	return text
}

func (r *Stripes) peer() string {
	return fmt.Sprintf("reedsolomon runs in its fastest mode for each row, %s.", r.PeerInstructions)
}

// Text returns a table for each operation.
func (r *Stripes) Text() string {
	var p page
	p.line("%s\n%s\n%s\n%s", r.machine(), r.method(), r.peer(), r.layout())
	p.line("Code version %d. Every result was checked. An LDPC code is not MDS: see ldpcbench tolerance.", r.CodeVersion)
	if r.hasReedSolomon() {
		p.line("%s", reedSolomonNote)
	}
	for _, op := range r.Operations {
		p.line("\n%s", op.Title)
		op.againstPeer(&p)
		p.paragraph(op.verdict())
		if r.ComparedVersion != 0 {
			op.againstVersion(&p, r.CodeVersion, r.ComparedVersion)
		}
		for _, d := range op.duels() {
			d.write(&p)
		}
	}
	if warning := noiseWarning(r.figures()); warning != "" {
		p.line("\n%s", warning)
	}
	return p.String()
}

// againstPeer writes the table of one operation. Where a repair has the shards
// that were lost and read, an encode has the one pass.
func (op Operation) againstPeer(p *page) {
	widths := []int{-11, 7, 9, 4, 11, 4, -13, 9, 5, 0}
	encodes, last := op.Stripes[0].Lost == 0, []string{"lost", "read"}
	if encodes {
		last = []string{"one pass", "ldpc"}
	}
	p.row(widths, "stripe", "shard", "ldpc", "", "reedsolomon", "", " ldpc is", last[0], last[1], " reedsolomon's mode")
	for _, s := range op.Stripes {
		cells := []string{s.name(), Size(int64(s.ShardBytes))}
		if s.Ours == nil {
			p.row([]int{widths[0], widths[1], 0}, append(cells, " skipped, "+s.Skipped)...)
			continue
		}
		peer, mode := []string{absent, "", ""}, "skipped, "+s.Skipped
		if s.Peer != nil {
			peer, mode = append(s.cells(s.Peer), " "+s.lead(s.Peer).words()), s.Peer.Mode
		}
		if encodes {
			last = []string{s.cells(s.OnePass)[0], s.lead(s.OnePass).percent()}
		} else {
			last = []string{fmt.Sprint(s.Lost), fmt.Sprintf("%.0f", s.Ours.ShardsRead)}
		}
		p.row(widths, slices.Concat(cells, s.cells(s.Ours), peer, last, []string{" " + mode})...)
		if s.Redrawn > 0 {
			p.line("%-12s (drawn again, since ldpc cannot repair them: %d losses)", "", s.Redrawn)
		}
	}
	if encodes {
		p.line("One pass only reads the data and writes the parity. Beside it is ldpc's share of that speed.")
	}
}

func (op Operation) againstVersion(p *page, ours, other int) {
	widths := []int{-11, 7, 9, 4, 11, 4, 0}
	p.line("")
	p.row(widths, "stripe", "shard", fmt.Sprint("version ", ours), "", fmt.Sprint("version ", other), "", fmt.Sprintf(" version %d runs at", ours))
	for _, s := range op.Stripes {
		if s.Compared != nil {
			share := fmt.Sprintf(" %4s of version %d's speed", s.lead(s.Compared).percent(), other)
			p.row(widths, slices.Concat([]string{s.name(), Size(int64(s.ShardBytes))}, s.cells(s.Ours), s.cells(s.Compared), []string{share})...)
		}
	}
}

// SVG draws the speed-ups of each operation.
func (r *Stripes) SVG() []byte {
	sheet := chart.Sheet{
		Title:    fmt.Sprintf("Storage code version %d on one core: speed-up over reedsolomon", r.CodeVersion),
		Subtitle: r.captions(r.peer()+" Logarithmic scales; bars to the left are its wins.", r.figures()),
	}
	sheet.Subtitle = append(sheet.Subtitle, r.layout())
	if r.hasReedSolomon() {
		sheet.Subtitle = append(sheet.Subtitle, reedSolomonNote)
	}
	var duels []chart.Panel
	for _, op := range r.Operations {
		var bars chart.Ratios
		for _, s := range op.Stripes {
			bars = append(bars, s.ratioBar(s.name(), s.Ours, s.Peer))
		}
		sheet.Panels = append(sheet.Panels, chart.Panel{Title: op.Title, Subtitle: op.verdict(), Plot: bars})
		for _, d := range op.duels() {
			duels = append(duels, d.panel(op.Title))
		}
	}
	sheet.Panels = append(sheet.Panels, duels...)
	return sheet.SVG()
}

// ratioBar returns the bar for a's speed over b's. b is nil if it was skipped.
func (s Stripe) ratioBar(name string, a, b *Side) chart.Bar {
	bar := chart.Bar{Name: name + ", " + Size(int64(s.ShardBytes)), Text: "skipped"}
	if b != nil {
		lead := s.speedup(a, b)
		bar.Value, bar.Spread, bar.Text, bar.Ours = lead.value, lead.spread, lead.String(), lead.value >= 1
	}
	return bar
}
