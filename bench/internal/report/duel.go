package report

import (
	"slices"

	"github.com/ldpc/ldpc/bench/internal/chart"
)

// A duel is a further table for one operation on stripes, of one of our codes against one rival.
type duel struct {
	title string
	rows  []duelRow
}

type duelRow struct {
	Stripe
	ours, rival *Side  // rival is nil if it was skipped
	remark      string // why so, or else the rival's mode
}

// duels returns the one for the same parity, and one for each of the caller's encoders.
func (op Operation) duels() []duel {
	same := duel{title: "Same parity, from our " + DropInName}
	var others []duel
	for _, s := range op.Stripes {
		if p := s.SameParity; p != nil {
			same.rows = append(same.rows, duelRow{s, p.Ours, p.Peer, p.Peer.Mode})
		}
		for i, other := range s.Others {
			if i == len(others) {
				others = append(others, duel{title: "ldpc against " + other.Name})
			}
			others[i].rows = append(others[i].rows, duelRow{s, s.Ours, other.Side, other.Skipped})
		}
	}
	if same.rows == nil {
		return others
	}
	return append([]duel{same}, others...)
}

func (d duel) write(p *page) {
	widths := []int{-11, 7, 9, 4, 11, 4, -13, 0}
	p.line("\n%s", d.title)
	p.row(widths, "stripe", "shard", "ours", "", "theirs", "", " ours is")
	var leads []ratio
	for _, row := range d.rows {
		cells := []string{shape(row.Data, row.Parity), Size(int64(row.ShardBytes))}
		if row.rival == nil {
			p.row([]int{widths[0], widths[1], 0}, append(cells, " skipped, "+row.remark)...)
			continue
		}
		lead := row.speedup(row.ours, row.rival)
		leads = append(leads, lead)
		p.row(widths, slices.Concat(cells, row.cells(row.ours), row.cells(row.rival), []string{" " + lead.words(), row.remark})...)
	}
	p.paragraph(sumUp("Over all", leads))
}

func (d duel) panel(operation string) chart.Panel {
	var bars chart.Ratios
	for _, row := range d.rows {
		bars = append(bars, row.ratioBar(shape(row.Data, row.Parity), row.ours, row.rival))
	}
	return chart.Panel{Title: d.title, Subtitle: operation, Plot: bars}
}
