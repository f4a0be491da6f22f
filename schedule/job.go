package schedule

import (
	"errors"
	"fmt"

	"github.com/ldpc/ldpc/schedule/internal/decompose"
	"github.com/ldpc/ldpc/schedule/internal/search"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A job is the arguments of one call of Compile, Solve or Restore.
type job struct {
	search.Problem

	fastest, given bool
	positions      []int
	listsSent      bool
	omitted
}

func newJob(h *tanner.Graph, opts []Option) (*job, error) {
	j := &job{Problem: search.Problem{H: h, PaperMoves: decompose.DefaultPaperMoves}}
	j.DenseLimit = DefaultDenseLimit
	for _, opt := range opts {
		if opt != nil {
			opt(j)
		}
	}
	if err := checkMatrix(h); err != nil {
		return nil, err
	}
	switch {
	case j.DenseLimit < 0:
		return nil, fmt.Errorf("the dense limit is %d; it cannot be negative", j.DenseLimit)
	case j.fastest && j.given:
		return nil, errors.New("both the fastest labels and message positions were asked for; choose one")
	}
	if err := j.omitted.check(h.Bits()); err != nil {
		return nil, err
	}
	if j.listsSent {
		if err := j.punctureUnlisted(h.Bits()); err != nil {
			return nil, err
		}
	}
	return j, j.Err()
}

// checkMatrix refuses the two matrices without columns: the zero Graph, and the
// transpose of one without rows.
func checkMatrix(h *tanner.Graph) error {
	if h == nil || h.Bits() == 0 {
		return errors.New("no matrix was given, or it has no columns")
	}
	return nil
}
