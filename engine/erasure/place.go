package erasure

import (
	"errors"
	"fmt"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/internal/placement"
	"github.com/ldpc/ldpc/internal/storage"
	"github.com/ldpc/ldpc/internal/storage/matrices"
)

// MaxPlacementWork limits the combinations of domains that [Encoder.Place] checks: their
// number times the number of shards may not exceed it. That allows 134,217 for 200+50, and
// 2,796 for 10000+2000.
const MaxPlacementWork = 1 << 25

// A PlacementError says why [Encoder.Place] has no result.
type PlacementError struct {
	// Parity is a number of parity shards with which Place succeeds, for the same data
	// shards and version. It is 0 if none is known.
	Parity int

	reason string
}

func (e *PlacementError) Error() string {
	if e.Parity == 0 {
		return e.reason
	}
	return fmt.Sprintf("%s; %d parity shards would do", e.reason, e.Parity)
}

func (c *code) Place(domains, tolerated int) ([]int, error) {
	if domains < 1 || tolerated < 0 {
		return nil, fmt.Errorf("%w: shards cannot be placed in %d domains of which %d may be lost", reedsolomon.ErrInvalidInput, domains, tolerated)
	}
	if tolerated >= domains {
		return nil, &PlacementError{reason: fmt.Sprintf("no code survives the loss of %d of %d domains", tolerated, domains)}
	}
	result, err := c.place(domains, tolerated, placement.FullEffort)
	if err == nil {
		return result, nil
	}
	failure := &PlacementError{reason: fmt.Sprintf("%d+%d cannot be placed to survive the loss of %d of %d domains: %v", c.Data, c.Parity, tolerated, domains, err)}
	if !c.isCustom && !errors.Is(err, errTooManyCombinations) {
		failure.Parity = c.parityToPlace(domains, tolerated)
	}
	return nil, failure
}

var errTooManyCombinations = errors.New("there are too many combinations to check")

func (c *code) place(domains, tolerated, effort int) ([]int, error) {
	n := c.TotalShards()
	domains = min(domains, n) // any more stay empty
	worst := placement.WorstLoss(n, domains, tolerated)
	most := MaxPlacementWork / n
	switch isPastLimit := placement.Combinations(domains, tolerated, most) > most; {
	case worst > c.Parity:
		return nil, fmt.Errorf("they can hold %d shards, which is more than the parity", worst)
	case worst == 0 || (c.isMDS || isPastLimit) && worst <= c.guaranteed():
		return placement.RoundRobin(n, domains), nil
	case isPastLimit:
		return nil, fmt.Errorf("%w; the limit for %d shards is %d", errTooManyCombinations, n, most)
	}
	if result := placement.Search(c.h(), domains, tolerated, effort); result != nil {
		return result, nil
	}
	return nil, fmt.Errorf("they can hold %d shards, and the code is not MDS: no assignment was found in which every such loss is repairable", worst)
}

// parityToPlace returns a greater parity count with which Place succeeds, or 0. It tries
// the least that is not too few outright, and goes on in growing steps.
func (c *code) parityToPlace(domains, tolerated int) int {
	parity := c.Parity + 1
	for attempt := range 16 {
		for c.Data+parity <= matrices.MaxShards {
			worst := placement.WorstLoss(c.Data+parity, domains, tolerated)
			if worst <= parity {
				break
			}
			parity = worst
		}
		// With so many, a try takes seconds, and all but never succeeds with no shard to spare.
		if attempt == 0 && parity > 16384 {
			parity += min(parity>>9, max(matrices.MaxShards-c.Data-parity, 0))
		}
		if c.Data+parity > matrices.MaxShards {
			return 0
		}
		// It needs no encoding, which takes longer to make than the matrix.
		s := storage.New(c.version, c.Data, parity)
		other := newCode(c.version, c.Data, parity, machine{c.Code.Kernel, c.Workers}, s.H)
		other.guaranteed, other.isMDS = s.Guaranteed, s.IsMDS()
		// A search that succeeds with less effort succeeds with more.
		if _, err := other.place(domains, tolerated, placement.FullEffort/8); err == nil {
			return parity
		} else if errors.Is(err, errTooManyCombinations) {
			return 0
		}
		parity += max(1<<max(attempt-2, 0), parity>>9) // an attempt at a wide shape takes seconds
	}
	return 0
}
