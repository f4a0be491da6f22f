package dialect

import (
	"slices"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// ATSC 3.0's codes of type A have two runs of parity bits: a staircase of m1,
// and then m2 that each close one check. The table has rows for the first run
// too, and those feed only the second. Its codes of type B are DVB's.

// typeA returns the m1 and m2 with which the table fits length n. The table does
// not state them, but its largest address is near m1 + m2.
func (a *addressTable) typeA(n int) (m1, m2 int, ok bool) {
	step := dvbGroup
	if n == 16200 || n == 64800 {
		step = n / 15 // the standard's rates are fifteenths
	}
	m := (min(a.largest, n)/step + 1) * step
	m2 = n - len(a.groups)*dvbGroup
	if m1 = m - m2; m1 <= 0 || m >= n {
		return 0, 0, false
	}
	feedsFirst := func(group []int) bool { return slices.Min(group) < m1 }
	message := (n - m) / dvbGroup
	return m1, m2, slices.ContainsFunc(a.groups[:message], feedsFirst) && !slices.ContainsFunc(a.groups[message:], feedsFirst)
}

// readATSC reads a table of type A. Each run of parity bits has addresses of
// its own, which turn as DVB's do. It is sent interleaved: with q its length
// over 360, parity bit q·s + t stands at place 360·t + s of the run.
func readATSC(rq *request.Request, src *table.Source) (*tanner.Graph, error) {
	a, err := readAddresses(rq, src)
	if err != nil {
		return nil, err
	}
	m1, m2, ok := a.typeA(rq.Length)
	if !ok {
		return nil, request.ErrorAt(0, "the table does not fit ATSC 3.0's type A at length %d; check the length, and read a table of type B without %s", rq.Length, rq.Option(request.OptionAs))
	}
	k := rq.Length - m1 - m2
	rq.Notef("read as ATSC 3.0's type A with K = %d, M1 = %d and M2 = %d, which follow from the largest address", k, m1, m2)
	row := func(address, j int) int {
		if address < m1 {
			return (address + j*(m1/dvbGroup)) % m1
		}
		return m1 + (address-m1+j*(m2/dvbGroup))%m2
	}
	place := func(i, run int) int { q := run / dvbGroup; return i%q*dvbGroup + i/q }
	b := a.builder(rq, m1+m2, m1, row, func(i int) int { return k + place(i, m1) })
	for i := range m2 {
		b.Set(m1+i, k+m1+place(i, m2), 1, 0)
	}
	return b.Graph()
}
