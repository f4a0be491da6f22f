package program

import (
	"math/bits"
	"slices"

	"github.com/ldpc/ldpc/internal/gf2"
)

// Multiply applies m to the values in, which may include [Zero]. For each row it
// leaves the sources pending and calls finish, which must end the op.
//
// With tables set it uses the method of the Four Russians: the values are taken in
// groups, the sums within a group are tabled, and a row reads one entry per group.
// Only a few tables exist at a time, so that they are still in the cache when read.
func (p *Program) Multiply(m *gf2.Matrix, in []int32, tables bool, finish func(row int)) {
	width := 1
	if tables && len(in) > 0 {
		width = tableWidth(m)
	}
	p.multiply(m, in, width, finish)
}

// MultiplyRandom is [Program.Multiply] with tables, for a matrix whose entries look
// random. It spares the time that it takes to fit the tables to m.
func (p *Program) MultiplyRandom(m *gf2.Matrix, in []int32, finish func(row int)) {
	// For each group of columns: a source in most rows, and an op for each sum in the table.
	groupCost := func(width int) int64 {
		return int64(m.Rows()-m.Rows()>>width)*xorCost + int64(1<<width-1-width)*cost(1, 2)
	}
	width := 1
	for groupCost(width+1)*int64(width) < groupCost(width)*int64(width+1) {
		width++
	}
	p.multiply(m, in, width, finish)
}

// multiply takes the values in groups of the given width.
func (p *Program) multiply(m *gf2.Matrix, in []int32, width int, finish func(row int)) {
	groups := (len(in) + width - 1) / width
	atOnce := min(groups, max(minTables, liveEntries>>width))
	if width == 1 {
		atOnce = groups
	}
	sums := slices.Repeat([]int32{Zero}, m.Rows())
	table := make([]int32, 1<<width)
	var picks []int32 // by row, and then by group: the table entry that it reads
	if width > 1 {
		picks = make([]int32, m.Rows()*atOnce)
	}
	for first, last := 0, false; !last; first += atOnce {
		count := min(atOnce, groups-first)
		last = first+count == groups
		for group := 0; group < count && len(picks) > 0; group++ {
			p.tabulate(table, m, in, (first+group)*width, width, picks[group:], atOnce)
		}
		for row := range sums {
			p.Read(sums[row])
			if width == 1 {
				p.readRow(m, row, in)
			} else {
				for _, entry := range picks[row*atOnce:][:count] {
					p.Read(entry)
				}
			}
			if last {
				finish(row)
			} else if sums[row] = p.Sum(int32(p.Values)); int(sums[row]) == p.Values {
				p.pinned = append(p.pinned, p.NewTemp()) // merging it would keep all tables alive
			}
		}
	}
}

// readRow reads the values where a row of m has its ones.
func (p *Program) readRow(m *gf2.Matrix, row int, in []int32) {
	for i, word := range m.Row(row) {
		for ; word != 0; word &= word - 1 {
			p.Read(in[64*i+bits.TrailingZeros64(word)])
		}
	}
}

// A row adds up at least minTables entries per op, and more while all the
// tables together have at most liveEntries.
const (
	minTables   = 16
	liveEntries = 1024
)

// tabulate makes the sums that the rows of m call for in the group of columns from
// col on, and stores that of each row in every stride-th place of picks. It uses
// table as scratch.
func (p *Program) tabulate(table []int32, m *gf2.Matrix, in []int32, col, width int, picks []int32, stride int) {
	for set := range table {
		table[set] = unmade
	}
	table[0] = Zero
	for i, value := range in[col:min(col+width, len(in))] {
		table[1<<i] = value
	}
	for row := range m.Rows() {
		set := m.Window(row, col) & (1<<width - 1)
		if table[set] == unmade {
			p.entry(table, set)
		}
		picks[row*stride] = table[set]
	}
}

// unmade marks a table entry that has no value yet.
const unmade = Zero - 1

// entry returns the sum of a set of a table's values, making it if need be.
func (p *Program) entry(table []int32, set uint64) int32 {
	if table[set] != unmade {
		return table[set]
	}
	// Any entry that lacks one member will do, and best one that exists.
	member := set & -set
	for rest := set; rest != 0 && table[set^member] == unmade; rest &= rest - 1 {
		member = rest & -rest
	}
	p.Read(p.entry(table, set^member))
	p.Read(table[member])
	table[set] = p.Sum(p.NewTemp())
	return table[set]
}

// tableWidth returns the size of group at which multiplying by m costs least,
// judging by some of its groups.
func tableWidth(m *gf2.Matrix) int {
	best, bestCost := 1, int64(m.Ones())*xorCost
	for width := 2; 1<<width <= m.Rows(); width++ {
		seen := make([]bool, 1<<width)
		var total, sampled int64
		for col := 0; col < m.Cols(); col += width * (1 + m.Cols()/256) {
			clear(seen)
			sampled += int64(min(width, m.Cols()-col))
			for row := range m.Rows() {
				set := m.Window(row, col) & (1<<width - 1)
				if set != 0 {
					total += xorCost
				}
				if set&(set-1) != 0 && !seen[set] {
					seen[set] = true
					total += cost(1, 2)
				}
			}
		}
		if total = total * int64(m.Cols()) / sampled; total < bestCost {
			best, bestCost = width, total
		}
	}
	return best
}
