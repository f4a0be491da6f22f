// Package summary explains a code and what it costs to encode, for ldpc inspect.
package summary

import (
	"maps"
	"slices"

	"github.com/ldpc/ldpc/schedule"
)

// A Summary has the facts about a code and its program. Its JSON form is
// documented in docs/commands.md.
type Summary struct {
	N             int      `json:"n"`
	M             int      `json:"m"`
	Rank          int      `json:"rank"`
	K             int      `json:"k"`
	Rate          float64  `json:"rate"`
	Ones          int      `json:"ones"`
	ColumnWeights []Weight `json:"columnWeights"`
	RowWeights    []Weight `json:"rowWeights"`

	Labels         string `json:"labels"`
	Method         string `json:"method"`
	MessageIsFirst bool   `json:"messageIsFirst"` // message bit i sits in column i

	Pieces          []Piece `json:"pieces"`
	KeyChecks       int     `json:"keyChecks"`
	RedundantChecks int     `json:"redundantChecks"`

	XORs        int  `json:"xors"`
	XORsFastest *int `json:"xorsFastest"` // for the caller to fill in
	PaperBound  int  `json:"paperBound"`
}

// A Weight says how many rows or columns have so many ones.
type Weight struct {
	Weight int `json:"weight"`
	Count  int `json:"count"`
}

// A Piece sums up a [schedule.Piece].
type Piece struct {
	Checks     int    `json:"checks"` // key checks included
	Tiers      int    `json:"tiers"`
	KeyChecks  int    `json:"keyChecks"`
	Correction string `json:"correction,omitempty"` // "flip" or "recompute", in a stopping set

	KeyCheckRows    []int `json:"keyCheckRows"`    // rows of H
	ReevaluatedBits []int `json:"reevaluatedBits"` // the columns that are solved from those
}

// New sums up a program that was compiled with the named labels and method.
func New(program *schedule.Program, labels, method string) *Summary {
	h, d := program.Graph(), program.Decomposition()
	s := &Summary{
		N: h.Bits(), M: h.Checks(), Rank: d.Rank(), K: len(d.Message), Ones: h.Ones(),
		Rate:          float64(len(d.Message)) / float64(h.Bits()),
		ColumnWeights: weights(h.Bits(), h.Bit),
		RowWeights:    weights(h.Checks(), h.Check),

		Labels: labels, Method: method, MessageIsFirst: true,

		Pieces:          make([]Piece, len(d.Pieces)),
		KeyChecks:       d.KeyChecks(),
		RedundantChecks: len(d.Redundant),

		XORs: program.XORs(), PaperBound: d.PaperBound(),
	}
	for i, column := range d.Message {
		s.MessageIsFirst = s.MessageIsFirst && i == column
	}
	for i, piece := range d.Pieces {
		s.Pieces[i] = newPiece(piece)
	}
	return s
}

func newPiece(piece schedule.Piece) Piece {
	p := Piece{Checks: len(piece.KeyChecks), Tiers: len(piece.Tiers), KeyChecks: len(piece.KeyChecks)}
	// In JSON, an empty list must not become null.
	p.KeyCheckRows, p.ReevaluatedBits = append([]int{}, piece.KeyChecks...), append([]int{}, piece.Reevaluated...)
	for _, tier := range piece.Tiers {
		p.Checks += len(tier)
	}
	if piece.Flip && p.KeyChecks > 0 {
		p.Correction = "flip"
	} else if p.KeyChecks > 0 {
		p.Correction = "recompute"
	}
	return p
}

func weights(n int, ones func(int) []int32) []Weight {
	counts := map[int]int{}
	for i := range n {
		counts[len(ones(i))]++
	}
	list := make([]Weight, 0, len(counts))
	for _, weight := range slices.Sorted(maps.Keys(counts)) {
		list = append(list, Weight{weight, counts[weight]})
	}
	return list
}
