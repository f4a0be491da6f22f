package schedule

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/solve"
	"github.com/ldpc/ldpc/schedule/internal/lower"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// Solve returns a program that computes the bits wanted, which must be among
// unknown, from the bits of a codeword that are not in unknown. The lists may be
// in any order and name a bit twice. The program writes no column but the wanted
// ones, and reads only its [Program.MessageBits], which Solve tries to keep few.
//
// Bits given to [Shorten] are known to be zero, and are not read.
//
// Solve is exact: it returns an [*UndeterminedError] only if two codewords agree
// in all known bits and differ in a wanted one. It is meant to be called for each
// new loss, and so makes one decomposition where [Compile] tries many.
func Solve(h *tanner.Graph, unknown, wanted []int, opts ...Option) (*Program, error) {
	j, err := newJob(h, opts)
	if err != nil {
		return nil, err
	}
	if j.fastest || j.given {
		return nil, errors.New("the unknown bits are given, so there are no message positions to choose")
	}
	if len(j.punctured) > 0 || j.listsSent {
		return nil, errors.New("punctured bits are unknown bits, and must be given as such")
	}
	roles := make([]lower.Role, h.Bits())
	for _, bit := range unknown {
		if bit < 0 || bit >= len(roles) {
			return nil, fmt.Errorf("unknown bit %d is not a column; columns run from 0 to %d", bit, len(roles)-1)
		}
		roles[bit] = lower.Hidden
	}
	for _, bit := range wanted {
		if bit < 0 || bit >= len(roles) || roles[bit] == lower.Input {
			return nil, fmt.Errorf("wanted bit %d is not among the unknown bits", bit)
		}
		roles[bit] = lower.Output
	}
	for _, bit := range j.shortened {
		if roles[bit] != lower.Input {
			return nil, fmt.Errorf("bit %d is both shortened and unknown", bit)
		}
		roles[bit] = lower.Zero
	}
	ops, err := j.Repair(solve.Loss{Unknown: unknown, Wanted: wanted, Zero: j.shortened}, roles)
	if u := (*solve.Undetermined)(nil); errors.As(err, &u) {
		return nil, &UndeterminedError{u.Columns, u.Missing}
	}
	if err != nil {
		return nil, err
	}
	return j.repairProgram(ops), nil
}

// Restore returns a program that writes the columns given to [Shorten] and
// [Puncture], from the others. The result satisfies h if any values of the punctured
// bits would, so checking it tests all that can be tested of a word as it was sent.
// Punctured bits that are not determined get one of the values that fit.
func Restore(h *tanner.Graph, opts ...Option) (*Program, error) {
	j, err := newJob(h, opts)
	if err != nil {
		return nil, err
	}
	if j.fastest || j.given {
		return nil, errors.New("restoring a word does not depend on where its message is, so there are no message positions to choose")
	}
	ops, err := j.Restore(j.shortened, j.punctured)
	if err != nil {
		return nil, err
	}
	return j.repairProgram(ops), nil
}

// repairProgram wraps the result of Solve or Restore, whose message is the bits that it reads.
func (j *job) repairProgram(ops *program.Program) *Program {
	return (&Program{h: j.H, message: program.InputsAs[int](ops), ops: *ops, omitted: j.omitted}).seal()
}

// An UndeterminedError says that the known bits do not determine all the wanted ones.
type UndeterminedError struct {
	// Bits are the wanted bits that are not determined, in rising order.
	Bits []int

	// Missing is the number of unknown bits less the rank of their columns. At
	// least this many of them must become known to determine all the others.
	Missing int
}

func (e *UndeterminedError) Error() string {
	const most = 10
	var names []string
	for _, bit := range e.Bits[:min(len(e.Bits), most)] {
		names = append(names, strconv.Itoa(bit))
	}
	if len(e.Bits) > most {
		names = append(names, fmt.Sprintf("and %d more", len(e.Bits)-most))
	}
	return fmt.Sprintf("the known bits do not determine these wanted bits: %s; to determine every bit, at least %d more must be known",
		strings.Join(names, ", "), e.Missing)
}
