package report

import (
	"fmt"
	"unicode/utf8"

	"github.com/ldpc/ldpc/bench/internal/chart"
)

// Packed compares encoders of packed messages: functions, or programs behind pipes.
type Packed struct {
	Run
	Piped bool         `json:"piped"`
	Codes []PackedCode `json:"codes"`
}

// A PackedCode holds the figures for one code, as it is sent.
type PackedCode struct {
	Name  string       `json:"name"`
	N     int          `json:"n"`
	K     int          `json:"k"`
	Calls []PackedCall `json:"calls"`
}

// A PackedCall holds the figures for one number of messages in a call.
type PackedCall struct {
	Messages int         `json:"messages,omitempty"` // 0 through pipes
	Encoders []PackedRow `json:"encoders"`           // ours is the first
	Limit    *Speed      `json:"limit"`              // a plain copy, or the pipes alone
}

// A PackedRow is one encoder's speed, or the reason why it has none.
type PackedRow struct {
	Name    string `json:"name"`
	Skipped string `json:"skipped,omitempty"`
	Speed   *Speed `json:"packed,omitempty"`
}

func (c PackedCode) size() string { return fmt.Sprintf("%d message bits in %d", c.K, c.N) }

func (c PackedCall) title() string {
	switch c.Messages {
	case 0:
		return "through pipes"
	case 1:
		return "1 message a call"
	}
	return fmt.Sprintf("%d messages a call", c.Messages)
}

// perMessage returns the seconds that one message takes.
func (s *Speed) perMessage() figure {
	return figure{value: s.Seconds / float64(s.Codewords), spread: s.Spread}
}

func (r *Packed) limitName() string {
	if r.Piped {
		return "the pipes alone"
	}
	return "a plain copy"
}

func (r *Packed) about() string {
	if r.Piped {
		return "Start-up is left out. Ours has one core, and a command as many as it takes. Every codeword was checked."
	}
	return "Every result was checked. Baselines get our engine, except its use of circulants. A plain copy only moves the bytes."
}

func (r *Packed) figures() (all []figure) {
	for _, code := range r.Codes {
		for _, call := range code.Calls {
			for _, row := range call.Encoders {
				if row.Speed != nil {
					all = append(all, row.Speed.figure())
				}
			}
		}
	}
	return all
}

// Text returns a table for each code and size of call.
func (r *Packed) Text() string {
	var p page
	p.line("%s", r.machine())
	if r.Piped {
		p.line("Medians of %d alternating rounds; ± is half the interquartile range.", r.Rounds)
	} else {
		p.line("%s", r.method())
	}
	p.paragraph(r.about())
	for _, code := range r.Codes {
		p.line("\n%s: %s", code.Name, code.size())
		for _, call := range code.Calls {
			call.write(&p, r.limitName())
		}
	}
	if warning := noiseWarning(r.figures()); warning != "" {
		p.line("\n%s", warning)
	}
	return p.String()
}

func (c PackedCall) write(p *page, limitName string) {
	const longestName = 44
	nameWidth := 22
	for _, row := range c.Encoders {
		nameWidth = max(nameWidth, min(utf8.RuneCountInString(row.Name), longestName))
	}
	widths, ours := []int{-nameWidth - 4, 9, 7, 5, 0}, c.Encoders[0].Speed.figure()
	line := func(name string, s *Speed, ldpcIs string) {
		p.row(widths, "    "+chart.Shorten(name, longestName), s.perMessage().time(), s.figure().String(), s.figure().plusMinus(), " "+ldpcIs)
	}
	p.row(widths, "  "+c.title(), "a message", "Gbit/s", "", " ldpc is")
	for i, row := range c.Encoders {
		switch {
		case row.Speed == nil:
			p.row([]int{widths[0], 0}, "    "+row.Name, "skipped, "+row.Skipped)
		case i == 0:
			line(row.Name, row.Speed, "")
		default:
			line(row.Name, row.Speed, ours.over(row.Speed.figure()).words())
		}
	}
	line(limitName, c.Limit, "at "+ours.over(c.Limit.figure()).percent()+" of this limit")
}

// SVG draws a panel for each code and size of call.
func (r *Packed) SVG() []byte {
	sheet := chart.Sheet{Title: "Encoding packed messages, in Gbit/s of message", Subtitle: r.captions(r.about(), r.figures())}
	for _, code := range r.Codes {
		for _, call := range code.Calls {
			var bars chart.Bars
			for i, row := range call.Encoders {
				bars = append(bars, row.Speed.bar(row.Name, i == 0, "skipped"))
			}
			bars = append(bars, call.Limit.limitBar(r.limitName()))
			sheet.Panels = append(sheet.Panels, chart.Panel{Title: code.Name, Subtitle: code.size() + ", " + call.title(), Plot: bars})
		}
	}
	return sheet.SVG()
}
