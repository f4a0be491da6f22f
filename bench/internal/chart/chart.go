// Package chart draws panels of bars or of one curve as SVG.
package chart

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Sheet is a grid of panels, two to a row.
type Sheet struct {
	Title    string
	Subtitle []string // lines
	Panels   []Panel
}

// A Panel is a titled plot.
type Panel struct {
	Title, Subtitle string
	Plot            Plot
}

// A Plot is [Bars], [Ratios] or a [Curve].
type Plot interface {
	height() float64
	draw(c *canvas, x, y float64)
}

const (
	margin      = 24
	panelWidth  = 420
	gutter      = 32
	panelHeader = 44
	width       = 2*margin + 2*panelWidth + gutter
)

// The sheet brings its own background, because an image cannot know the colour
// of the page. Ink and background then agree even if the page ignores the theme.
const style = `
text { font-size: 12px; font-family: system-ui, "Segoe UI", Helvetica, Arial, sans-serif; fill: #1f2328 }
.title { font-size: 17px; font-weight: 600 } .heading { font-size: 13px; font-weight: 600 } .quiet { fill: #59636e }
.end { text-anchor: end } .middle { text-anchor: middle }
.card { fill: #ffffff; stroke: #d1d9e0 } .grid { stroke: #d1d9e0 } .axis { stroke: #59636e } .whisker { fill: none; stroke: #1f2328 }
.ours { fill: #0969da } .theirs { fill: #c4691c } .limit { fill: #818b98 } .curve { fill: none; stroke: #0969da; stroke-width: 2 }
@media (prefers-color-scheme: dark) {
text { fill: #f0f6fc } .quiet { fill: #9198a1 }
.card { fill: #0d1117; stroke: #3d444d } .grid { stroke: #3d444d } .axis { stroke: #9198a1 } .whisker { stroke: #f0f6fc }
.ours { fill: #4493f8 } .theirs { fill: #db8b3c } .curve { stroke: #4493f8 }
}
`

// SVG returns the sheet as a document.
func (s Sheet) SVG() []byte {
	var body canvas
	y := margin + 14.0
	body.text(margin, y, "title", s.Title)
	y += 2
	for _, line := range s.Subtitle {
		y += 17
		body.text(margin, y, "quiet", Shorten(line, 135))
	}
	y += 16
	rowHeight := 0.0
	for i, panel := range s.Panels {
		if i%2 == 0 {
			y, rowHeight = y+rowHeight, 0
		}
		x := float64(margin + i%2*(panelWidth+gutter))
		body.text(x, y+16, "heading", Shorten(panel.Title, 50))
		body.text(x, y+33, "quiet", Shorten(panel.Subtitle, 66))
		panel.Plot.draw(&body, x, y+panelHeader)
		rowHeight = max(rowHeight, panelHeader+panel.Plot.height()+14)
	}
	height := y + rowHeight + margin/2

	var doc canvas
	fmt.Fprintf(&doc, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%.0f" viewBox="0 0 %[1]d %.0[2]f" role="img">`+"\n", width, height)
	fmt.Fprintf(&doc, "<title>%s</title>\n<style>%s</style>\n", escape(s.Title), style)
	fmt.Fprintf(&doc, `<rect class="card" x="0.5" y="0.5" width="%d" height="%.0f" rx="8"/>`+"\n", width-1, height-1)
	doc.Write(body.Bytes())
	doc.WriteString("</svg>\n")
	return doc.Bytes()
}

type canvas struct{ bytes.Buffer }

func (c *canvas) text(x, y float64, class, text string) {
	fmt.Fprintf(c, `<text class="%s" x="%.1f" y="%.1f">%s</text>`+"\n", class, x, y, escape(text))
}

func (c *canvas) line(x1, y1, x2, y2 float64, class string) {
	fmt.Fprintf(c, `<line class="%s" x1="%.1f" y1="%.1f" x2="%.1f" y2="%.1f"/>`+"\n", class, x1, y1, x2, y2)
}

func escape(text string) string {
	var escaped strings.Builder
	xml.EscapeText(&escaped, []byte(text)) // a Builder never fails
	return escaped.String()
}

// Shorten keeps at most so many characters. It cuts from the middle, since paths differ at the end.
func Shorten(text string, most int) string {
	runes := []rune(text)
	if len(runes) <= most {
		return text
	}
	return string(runes[:most/3]) + "…" + string(runes[len(runes)-(most-most/3-1):])
}

// A Bar is one named row of a plot. One with no Value shows only its Text.
type Bar struct {
	Name, Text string
	Value      float64
	Spread     float64 // how far the whisker reaches to each side, as a share of Value
	Ours       bool
	Limit      bool // it is a yardstick, and nobody's encoder
}

// low and high are the ends of the whisker. The low one stops short of zero, which has no logarithm.
func (b Bar) low() float64  { return b.Value * max(1-b.Spread, 0.1) }
func (b Bar) high() float64 { return b.Value * (1 + b.Spread) }

const rowHeight = 19

// draw fills from x = base to the place of the value, and writes the text after both.
func (b Bar) draw(c *canvas, nameEnd, base, y float64, xAt func(value float64) float64) {
	c.text(nameEnd-8, y+13, "end", Shorten(b.Name, 26))
	if b.Value <= 0 {
		c.text(base+5, y+13, "quiet", b.Text)
		return
	}
	class := "theirs"
	if b.Ours {
		class = "ours"
	} else if b.Limit {
		class = "limit"
	}
	end := xAt(b.Value)
	fmt.Fprintf(c, `<rect class="%s" x="%.1f" y="%.1f" width="%.1f" height="%d"/>`+"\n", class, min(base, end), y+2, max(math.Abs(end-base), 1), rowHeight-5)
	fmt.Fprintf(c, `<path class="whisker" d="M%.1f %.1fv6m0 -3H%.1fm0 -3v6"/>`+"\n", xAt(b.low()), y+6, xAt(b.high()))
	c.text(max(base, xAt(b.high()))+5, y+13, "value", b.Text)
}

// Bars are drawn from zero on a linear scale.
type Bars []Bar

func (bars Bars) height() float64 { return float64(len(bars)) * rowHeight }

func (bars Bars) draw(c *canvas, x, y float64) {
	const names, texts = 190, 48
	most := math.SmallestNonzeroFloat64
	for _, bar := range bars {
		most = max(most, bar.high())
	}
	xAt := func(value float64) float64 { return x + names + value/most*(panelWidth-names-texts) }
	for i, bar := range bars {
		bar.draw(c, x+names, x+names, y+float64(i)*rowHeight, xAt)
	}
}

// Ratios are drawn from 1 on a logarithmic scale, so that a loss points left.
type Ratios []Bar

func (bars Ratios) height() float64 { return Bars(bars).height() + 18 }

func (bars Ratios) draw(c *canvas, x, y float64) {
	const names, texts = 140, 56
	least, most := 0.0, 1.0
	for _, bar := range bars {
		if bar.Value > 0 {
			least, most = min(least, math.Log2(bar.low())), max(most, math.Log2(bar.high()))
		}
	}
	scale := (panelWidth - names - texts) / (most - least)
	one, bottom := x+names-least*scale, y+Bars(bars).height()
	xAt := func(value float64) float64 { return one + math.Log2(value)*scale }
	for i, bar := range bars {
		bar.draw(c, x+names, one, y+float64(i)*rowHeight, xAt)
	}
	c.line(one, y, one, bottom+2, "axis")
	c.text(one, bottom+15, "quiet middle", "1×")
}

// A Curve plots shares against the whole numbers from First, on a logarithmic scale from
// 10^−Decades to 1. A share of 0 has no point.
type Curve struct {
	First   int
	Shares  []float64
	Spreads []float64 // how far the whisker of each share reaches to either side
	Decades int
	XName   string
}

func (Curve) height() float64 { return 180 }

func (curve Curve) draw(c *canvas, x, y float64) {
	const left, right, tall = 92, 20, 132
	steps, decades := max(len(curve.Shares)-1, 1), float64(max(curve.Decades, 1))
	xAt := func(i int) float64 { return x + left + float64(i)/float64(steps)*(panelWidth-left-right) }
	yAt := func(share float64) float64 { return y + 6 + min(-math.Log10(share)/decades, 1)*tall }
	for decade := range int(decades) + 1 {
		at := yAt(math.Pow10(-decade))
		c.line(xAt(0), at, xAt(steps), at, "grid")
		c.text(xAt(0)-6, at+4, "quiet end", odds(decade))
	}
	tick := 1
	for i := 0; steps/tick > 7; i++ {
		tick = tick * [...]int{4, 5, 4}[i%3] / 2 // 1, 2, 5, 10, 20, …
	}
	var points strings.Builder
	for i, share := range curve.Shares {
		if share > 0 {
			fmt.Fprintf(&points, "%.1f,%.1f ", xAt(i), yAt(share))
			fmt.Fprintf(c, `<circle class="ours" cx="%.1f" cy="%.1f" r="2"/>`+"\n", xAt(i), yAt(share))
			c.line(xAt(i), yAt(max(share-curve.Spreads[i], 0)), xAt(i), yAt(min(share+curve.Spreads[i], 1)), "whisker")
		}
		if (curve.First+i)%tick == 0 {
			c.line(xAt(i), yAt(0), xAt(i), yAt(0)+4, "axis")
			c.text(xAt(i), yAt(0)+17, "quiet middle", strconv.Itoa(curve.First+i))
		}
	}
	fmt.Fprintf(c, `<polyline class="curve" points="%s"/>`+"\n", points.String())
	c.text((xAt(0)+xAt(steps))/2, yAt(0)+35, "quiet middle", curve.XName)
}

// odds names the share 10^−decade, for a decade up to 11.
func odds(decade int) string {
	if decade == 0 {
		return "all"
	}
	return "1 in 1" + strings.Repeat("0", decade%3) + [...]string{"", ",000", " million", " billion"}[decade/3]
}
