package reedsolomon

import (
	"bytes"
	"slices"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/product"
	"github.com/ldpc/ldpc/engine/internal/stripe"
	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/multiply"
	"github.com/ldpc/ldpc/internal/rscode"
)

type matrixKind byte

const (
	vandermonde matrixKind = iota
	cauchy
	jerasure
	par1
	allOnes
	custom
)

// A matrix is a code of up to 256 shards on one kernel. The encoders of a shape share it.
type matrix struct {
	name     string // tells it from all others
	encoding *product.Routine
	code     *rscode.Code // nil unless it is the default or the Cauchy matrix
}

func (m *matrix) Footprint() int64 { return m.encoding.Footprint() }

var (
	recentMatrices = stripe.Cache[*matrix]{Limit: 24 << 20}
	recentRepairs  = stripe.Cache[stripe.Routine]{Limit: 40 << 20}
)

// sharedMatrix returns the matrix that the options choose, or nil if they give one that is too small.
func sharedMatrix(data, parity int, o *options, k asm.Kernel) *matrix {
	kind := o.matrix
	switch {
	case o.custom != nil:
		kind = custom
	case o.fastOneParity && parity == 1:
		kind = allOnes
	}
	gfni := byte(0)
	if multiply.UsesGFNI(k) {
		gfni = 1
	}
	name := append(make([]byte, 0, 32), byte(data), byte(parity), byte(kind), gfni, byte(len(k.Name())))
	name = append(name, k.Name()...)
	header := len(name)
	if kind == custom {
		if len(o.custom) < parity {
			return nil
		}
		for _, row := range o.custom[:parity] {
			if len(row) < data {
				return nil
			}
			name = append(name, row[:data]...)
		}
	}
	m, _ := recentMatrices.Get(name, func() (*matrix, error) {
		m := newMatrix(data, parity, kind, name[header:])
		m.name = string(name)
		return m, nil
	})
	return m
}

// newMatrix makes a matrix of some kind. Only a custom one needs its entries, row by row.
func newMatrix(data, parity int, kind matrixKind, entries []byte) *matrix {
	newCode := rscode.Vandermonde
	if kind == cauchy {
		newCode = rscode.Cauchy
	}
	code := newCode(data, data+parity)
	in, out := code.Systematic()
	switch kind {
	case vandermonde, cauchy:
		return &matrix{encoding: product.ReedSolomon(code, in, out), code: code}
	case jerasure:
		entries = jerasureEntries(data, parity)
	case par1:
		entries = par1Entries(data, parity)
	case allOnes:
		entries = bytes.Repeat([]byte{1}, data)
	}
	return &matrix{encoding: product.New(data+parity, in, out, slices.Collect(slices.Chunk(bytes.Clone(entries), data)))}
}

// jerasureEntries returns a Cauchy matrix whose last point is at infinity, scaled so that
// its first row and its first column are all ones.
func jerasureEntries(data, parity int) []byte {
	unscaled := func(i, j int) byte {
		if i == parity-1 {
			return 1
		}
		return gf256.Inv(byte((data + i) ^ j))
	}
	entries := make([]byte, 0, data*parity)
	for i := range parity {
		scale := gf256.Div(unscaled(0, 0), unscaled(i, 0))
		for j := range data {
			entries = append(entries, gf256.Mul(scale, gf256.Div(unscaled(i, j), unscaled(0, j))))
		}
	}
	return entries
}

// par1Entries returns the matrix that has (j+1)ⁱ in row i and column j.
func par1Entries(data, parity int) []byte {
	entries := make([]byte, 0, data*parity)
	for i := range parity {
		for j := range data {
			entries = append(entries, gf256.Exp(i*gf256.Log(byte(j+1))))
		}
	}
	return entries
}
