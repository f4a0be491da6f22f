// Package report holds what was measured, and shows it as text and as a chart.
// Its structs are also the JSON form.
package report

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/ldpc/ldpc/bench/internal/chart"
)

// A Run says where and how the timings were taken.
type Run struct {
	CPU      string  `json:"cpu"`
	Platform string  `json:"platform"`
	Go       string  `json:"go"`
	Kernel   string  `json:"kernel"`
	Compiled bool    `json:"compiledCode"` // whether programs could become machine code
	Rounds   int     `json:"rounds"`
	Seconds  float64 `json:"secondsPerMeasurement"`
}

func (r Run) machine() string {
	compiled := "off"
	if r.Compiled {
		compiled = "on"
	}
	return fmt.Sprintf("%s, %s, %s; kernel %s, compiled code %s", r.CPU, r.Platform, r.Go, r.Kernel, compiled)
}

func (r Run) method() string {
	slot := time.Duration(r.Seconds / float64(r.Rounds) * 1e9).Round(time.Microsecond)
	return fmt.Sprintf("Medians of %d alternating rounds of %v on one core; ± is half the interquartile range.", r.Rounds, slot)
}

// A Timing is the time of one call.
type Timing struct {
	Seconds float64   `json:"seconds"` // the median
	Spread  float64   `json:"spread"`  // half the interquartile range, as a share of the median
	Samples []float64 `json:"samples"` // seconds, round by round
}

// Name returns a user's text as it is, or quoted if it holds anything but printable characters.
func Name(text string) string {
	if !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}

// absent stands where nothing was measured.
const absent = "-"

// maxColumns is the width of running text.
const maxColumns = 80

// Size writes a number of bytes in the largest unit that it is a whole number of.
func Size(bytes int64) string {
	units := []string{"B", "KiB", "MiB", "GiB"}
	for len(units) > 1 && bytes > 0 && bytes%1024 == 0 {
		bytes, units = bytes/1024, units[1:]
	}
	return fmt.Sprintf("%d %s", bytes, units[0])
}

// RoughSize writes an estimate of bytes to three digits.
func RoughSize(bytes float64) string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB"}
	for len(units) > 1 && bytes >= 1024 {
		bytes, units = bytes/1024, units[1:]
	}
	return significant(bytes, 3) + " " + units[0]
}

// A page is text in columns.
type page struct{ strings.Builder }

func (p *page) line(format string, args ...any) {
	p.WriteString(strings.TrimRight(fmt.Sprintf(format, args...), " ") + "\n")
}

// paragraph writes text, if there is any, in lines of at most maxColumns.
func (p *page) paragraph(text string) {
	line := ""
	for word := range strings.FieldsSeq(text) {
		if line != "" && utf8.RuneCountInString(line+word) > maxColumns {
			p.line("%s", line)
			line = ""
		}
		line += word + " "
	}
	if line != "" {
		p.line("%s", line)
	}
}

// row writes cells in columns of the given widths, where a negative one aligns
// to the left. Cells stay apart even if they overflow.
func (p *page) row(widths []int, cells ...string) {
	padded := make([]string, len(cells))
	for i, cell := range cells {
		padded[i] = fmt.Sprintf("%*s", widths[i], cell)
	}
	p.line("%s", strings.Join(padded, " "))
}

// bar returns f for a chart.
func (f figure) bar(name string, ours bool) chart.Bar {
	return chart.Bar{Name: name, Value: f.value, Spread: f.spread, Text: f.String(), Ours: ours}
}

// bar returns s for a chart. If it is nil, the bar only says why.
func (s *Speed) bar(name string, ours bool, why string) chart.Bar {
	if s == nil {
		return chart.Bar{Name: name, Text: why}
	}
	return s.figure().bar(name, ours)
}

// limitBar returns s for a chart, as a yardstick and not a contender.
func (s *Speed) limitBar(name string) chart.Bar {
	bar := s.figure().bar(name, false)
	bar.Limit = true
	return bar
}

// captions returns the lines under the title of a chart of these figures.
func (r Run) captions(about string, figures []figure) []string {
	lines := []string{r.machine(), about, fmt.Sprintf("Medians of %d alternating rounds. Whiskers reach half the interquartile range to each side.", r.Rounds)}
	if warning := noiseWarning(figures); warning != "" {
		lines = append(lines, warning)
	}
	return lines
}
