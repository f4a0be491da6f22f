// Package tanner holds a binary parity-check matrix H as its Tanner graph, and
// constructs codes for those who have no matrix yet.
//
// A bit is a column of H and a check is a row. Both count from 0.
//
// A construction gives the same matrix on every machine and in every release. The sections below
// define the matrices.
//
// # The generator
//
// The draws of Regular, IRA and PEG come from SplitMix64, whose state starts as the seed.
// Arithmetic is modulo 2⁶⁴.
//
//	next():  state += 0x9e3779b97f4a7c15
//	         z = (state ^ state >> 30) * 0xbf58476d1ce4e5b9
//	         z = (z ^ z >> 27) * 0x94d049bb133111eb
//	         return z ^ z >> 31
//
// below(n) is the high 64 bits of the 128-bit product next() * n. It always takes one draw.
//
// # Regular and IRA
//
// There are B random columns: n for Regular and n − m for IRA. Edge e of the E = B·dv belongs to
// column ⌊e/dv⌋, and starts in row e mod m. To exchange two edges is to swap their rows; it is
// allowed if neither column has the other edge's row already. cycles(e) counts the 4-cycles
// through e, those with the staircase included.
//
//  1. For e from E − 1 down to 1, exchange e and below(e + 1) if allowed.
//  2. With w = ⌈E/m⌉, stop if w·(dv − 1) ≥ m or dv·(⌊E/m⌋ − 1) ≥ B.
//  3. Queue, in rising order, each edge whose column shares a higher row with a lower column of
//     the edge's row. For IRA, include each edge whose column also has the next row.
//  4. Take the first edge e from the queue, and drop it if cycles(e) = 0. Otherwise queue it again
//     and draw f = below(E). Exchange e and f if that is allowed and does not raise cycles(e) +
//     cycles(f), and in that case queue f too if cycles(f) > 0.
//  5. Repeat step 4 until the queue is empty, or it has drawn min(2¹¹·E, ⌊2²⁸/(dv·w)⌋) times.
//
// Column B + i of IRA has its ones in rows i and i + 1; the last has only row m − 1.
//
// # PEG
//
// Columns get their dv edges in turn. The rows stand in a list, lightest first, which starts as 0,
// 1, 2, …. A row that gains an edge first changes places with the last row of its old weight.
//
// For each edge, search breadth first from the column's rows so far, taking edges in the order
// they were made. Pass through each other column once, and through at most ⌊2²⁸/(n·dv²)⌋ of them;
// that cuts no search short while n·dv ≤ 2¹⁴.
//
//   - If the search reaches every row, it stops there. Of the c lightest rows at the last depth,
//     in the order reached, take number below(c).
//   - Otherwise go through the weights from the lightest. Go round the list's c rows of that
//     weight, starting at number below(c), and take the first that was not reached.
//
// # Staircase
//
// The matrix is the one that OpenFEC builds. With erasure.WithMatrix it gives OpenFEC's repair
// symbols.
//
// rand(b) sets s to 16807·s mod (2³¹ − 1), starting from the seed, and returns ⌊s·b / (2³¹ − 1)⌋,
// computed in doubles.
//
//  1. Make a list u of n1·k rows, with u[h] = h mod m, and set t = 0.
//  2. Give each source column in turn n1 ones. If some entry from u[t] on is a row that the column
//     lacks, draw i = t + rand(n1·k − t) until u[i] is one, add that row, and set u[i] = u[t] and
//     t = t + 1. Otherwise draw rand(m) until it is a row that the column lacks.
//  3. For each row in turn, while it has fewer than min(2, k) ones, add the column rand(k) if the
//     row lacks it.
//  4. Row i also has column k + i, and from row 1 on, column k + i − 1.
package tanner
