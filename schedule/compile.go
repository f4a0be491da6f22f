package schedule

import (
	"fmt"
	"slices"

	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/schedule/internal/algebra"
	"github.com/ldpc/ldpc/schedule/internal/search"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// ErrNoMessage is matched by the error for a matrix whose only codeword is zero.
var ErrNoMessage = search.ErrNoMessage

// Compile returns a program that computes the parity bits of h from its message
// bits. Any binary matrix will do, and equal arguments give equal programs.
//
// Unless [Fastest] or [MessageAt] is given, the message is placed first: going
// from the last column to the first, a column is parity if it is independent of
// the parity columns taken so far, and the message fills the other columns in
// rising order. That depends on h alone, and will never change.
func Compile(h *tanner.Graph, opts ...Option) (*Program, error) {
	j, err := newJob(h, opts)
	if err != nil {
		return nil, err
	}
	r, err := j.encoder()
	if err != nil {
		return nil, err
	}
	labels := j.positions
	if !j.given {
		labels = indexes.Where[int](r.Plan.Solved(h.Bits()), false)
	}
	p := &Program{h: h, message: labels, labels: labels, plan: r.Plan, omitted: j.omitted}
	operands := len(r.Srcs)
	if j.omitted.count() > 0 {
		if p.message, err = j.shorten(p.labels, h.Bits()); err != nil {
			return nil, err
		}
		if r, err = j.Relower(r.Plan, j.encoderRoles(p.message, h.Bits())); err != nil {
			return nil, err
		}
	}
	p.ops, p.flipped = *r.Program, r.Flipped
	return withCirculants(p, operands).seal(), nil
}

// encoder compiles for the labels that the options ask for.
func (j *job) encoder() (*search.Result, error) {
	switch {
	case j.given:
		return j.encoderAt(j.positions)
	case j.fastest:
		return j.Encoder(nil)
	}
	message, err := algebra.FirstLabels(j.Monitor, j.H)
	if err != nil {
		return nil, err
	}
	return j.Encoder(message)
}

// MessageBits returns the [Program.MessageBits] of the program that [Compile]
// makes with the same arguments. H has rank n less their number, if none is shortened.
// For the default labels it compiles nothing, and so is much quicker.
func MessageBits(h *tanner.Graph, opts ...Option) ([]int, error) {
	j, err := newJob(h, opts)
	if err != nil {
		return nil, err
	}
	if j.given || j.fastest {
		p, err := Compile(h, opts...)
		if err != nil {
			return nil, err
		}
		return p.message, nil
	}
	message, err := algebra.FirstLabels(j.Monitor, h)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(message, true) {
		return nil, j.NoMessage()
	}
	if len(j.shortened) > 0 {
		return j.shorten(indexes.Where[int](message, true), h.Bits())
	}
	return indexes.Where[int](message, true), nil
}

// Decompose returns the decomposition that [Compile] uses with the same
// arguments. It takes as long, since decompositions are judged by their programs.
func Decompose(h *tanner.Graph, opts ...Option) (*Decomposition, error) {
	p, err := Compile(h, opts...)
	if err != nil {
		return nil, err
	}
	return p.Decomposition(), nil
}

// encoderAt compiles for the caller's message positions, or says why they will not do.
func (j *job) encoderAt(positions []int) (*search.Result, error) {
	n := j.H.Bits()
	known := make([]bool, n)
	for _, bit := range positions {
		if bit < 0 || bit >= n {
			return nil, fmt.Errorf("message position %d is not a column; columns run from 0 to %d", bit, n-1)
		}
		if known[bit] {
			return nil, fmt.Errorf("message position %d is repeated", bit)
		}
		known[bit] = true
	}
	rank, err := j.Rank()
	if err != nil {
		return nil, err
	}
	if rank == n {
		return nil, j.NoMessage()
	}
	if len(positions) != n-rank {
		return nil, fmt.Errorf("%d message positions were given, but the code has %d message bits (%d columns less rank %d)",
			len(positions), n-rank, n, rank)
	}
	r, err := j.Encoder(known)
	if err != nil {
		return nil, err
	}
	for bit, solved := range r.Plan.Solved(n) {
		if !solved && !known[bit] {
			return nil, fmt.Errorf("the message positions are dependent: the checks leave only %d of the %d free, and they do not determine column %d",
				2*len(positions)-(n-r.Plan.Rank()), len(positions), bit)
		}
	}
	return r, nil
}
