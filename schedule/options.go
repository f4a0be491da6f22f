package schedule

import (
	"context"
	"slices"

	"github.com/ldpc/ldpc/schedule/internal/monitor"
)

// DefaultDenseLimit is the number of key checks that a stopping set may have
// unless [WithDenseLimit] says otherwise. A program at this limit takes about 100 MB.
const DefaultDenseLimit = 1 << 14

// maxDenseLimit keeps the operands of a program countable in an int32.
const maxDenseLimit = 1 << 17

// ErrTooDense is matched by the error for a matrix that passes the limit of [WithDenseLimit].
var ErrTooDense = monitor.ErrTooDense

// An Option changes how a program is made. A nil Option does nothing.
type Option func(*job)

// Fastest lets the compiler put the message wherever encoding is cheapest. A
// later release may choose other columns, so whoever stores such codewords must
// store [Program.MessageBits] too.
func Fastest() Option { return func(j *job) { j.fastest = true } }

// MessageAt puts message bit i in column positions[i]. There must be n − rank(H)
// positions, and they must determine all the other columns.
func MessageAt(positions []int) Option {
	positions = slices.Clone(positions)
	return func(j *job) { j.given, j.positions = true, positions }
}

// Shorten fixes some columns at zero, and leaves them out of both the message and
// the word that is sent. No op reads them. For [Compile] they must be message bits
// under the labels in use, which shortening does not move.
//
// Columns may come in any order, and several such options add up.
func Shorten(columns []int) Option {
	columns = slices.Clone(columns)
	return func(j *job) { j.shortened = append(j.shortened, columns...) }
}

// Puncture leaves some columns out of the word that is sent. They may be message
// or parity bits. No op writes them, and none is spent on a punctured bit that no
// sent bit needs. [Compile] does not ask whether the rest determine the message;
// [Solve] tells.
//
// Columns may come in any order, and several such options add up.
func Puncture(columns []int) Option {
	columns = slices.Clone(columns)
	return func(j *job) { j.punctured = append(j.punctured, columns...) }
}

// Send lists the columns of a packed codeword in the order in which they are sent, as
// 5G does for a redundancy version that wraps round its buffer. A column may be listed more
// than once. Shortened columns are passed over, and those that are not listed are punctured.
//
// Several such options follow each other.
func Send(columns []int) Option {
	columns = slices.Clone(columns)
	return func(j *job) { j.listsSent, j.order = true, append(j.order, columns...) }
}

// PaperMethod finds the stopping sets as Lu and Moura do, and merges them where
// their method fails. Its programs are as right as the default's, and longer.
func PaperMethod() Option { return func(j *job) { j.Paper = true } }

// WithContext makes the work stop with ctx's error soon after ctx is done.
func WithContext(ctx context.Context) Option { return func(j *job) { j.Context = ctx } }

// WithProgress has report called now and then, on the caller's goroutine, with
// the name of a stage of the work and how much of it is done. Stages can recur.
func WithProgress(report func(stage string, done, total int)) Option {
	return func(j *job) { j.Report = report }
}

// WithDenseLimit refuses, with [ErrTooDense] and before the memory is taken, a
// matrix that needs a dense system of more than keyChecks equations. Memory and
// XORs grow with the square of that size, so several systems count as one whose
// square is the sum of theirs. Limits above 131,072 count as that.
func WithDenseLimit(keyChecks int) Option {
	return func(j *job) { j.DenseLimit = min(keyChecks, maxDenseLimit) }
}
