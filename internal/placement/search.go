package placement

import (
	"slices"

	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/solve"
	"github.com/ldpc/ldpc/internal/splitmix"
	"github.com/ldpc/ldpc/internal/weighted"
	"github.com/ldpc/ldpc/schedule"
)

// FullEffort bounds a search to a few seconds. It counts steps and not time, so every
// machine finds the same.
const FullEffort = 1 << 27

// maxInactive bounds the dense system of one loss, as a repair does. A loss past it counts
// as not repairable.
const maxInactive = schedule.DefaultDenseLimit

// A search improves an assignment by exchanging two shards at a time, which keeps the sizes
// of the domains. A loss is a combination of domains, and its shortfall is the number of
// further shards that its repair would need.
type search struct {
	h      *weighted.Matrix
	random splitmix.Source
	steps  int // that are left

	domainOf   []int
	members    [][]int // of each domain
	losses     [][]int
	lossesWith [][]int // for each domain
	shortfall  []int   // of each loss

	space solve.NullSpace
	lost  []int
}

// Search returns the domain of each shard, such that the loss of any tolerated domains is
// repairable, or nil if it finds none. It needs 0 < tolerated < domains ≤ shards. Beyond
// one look at each loss, it takes at most effort steps.
func Search(h *weighted.Matrix, domains, tolerated, effort int) []int {
	s := &search{h: h, domainOf: RoundRobin(h.Columns(), domains), members: make([][]int, domains), lossesWith: make([][]int, domains)}
	for shard, domain := range s.domainOf {
		s.members[domain] = append(s.members[domain], shard)
	}
	s.listLosses(make([]int, 0, tolerated), 0)
	for loss := range s.losses {
		s.steps = 0
		s.shortfall = append(s.shortfall, s.measure(loss))
		// An exchange mends one of a shortfall at most, and measures the loss at least twice.
		if cost := -int64(s.steps); int64(s.shortfall[loss]-1)*cost > int64(effort) {
			return nil
		}
	}

	s.steps = effort
	for loss, sound := 0, 0; sound < len(s.losses); loss = (loss + 1) % len(s.losses) {
		if sound++; s.shortfall[loss] > 0 {
			if s.steps -= len(s.losses); s.steps < 0 {
				return nil
			}
			s.improve(loss)
			sound = 0
		}
	}
	return s.domainOf
}

// listLosses adds each loss that fills up start with domains from first on.
func (s *search) listLosses(start []int, first int) {
	if len(start) == cap(start) {
		for _, domain := range start {
			s.lossesWith[domain] = append(s.lossesWith[domain], len(s.losses))
		}
		s.losses = append(s.losses, slices.Clone(start))
		return
	}
	for domain := first; domain+cap(start)-len(start) <= len(s.members); domain++ {
		s.listLosses(append(start, domain), domain+1)
	}
}

// measure returns the shortfall of a loss, and leaves its shards in lost and their null
// space in space.
func (s *search) measure(loss int) int {
	s.lost = s.lost[:0]
	for _, domain := range s.losses[loss] {
		s.lost = append(s.lost, s.members[domain]...)
	}
	err := s.space.Reset(s.h, s.lost, maxInactive)
	s.steps -= 64 + s.h.Columns()/8 + len(s.lost)*(16+min(s.space.Inactivated(), maxInactive)/16)
	if err != nil {
		return len(s.lost)
	}
	return s.space.Dimension()
}

// improve tries one exchange that may mend a loss. It keeps it unless the losses together
// get worse.
func (s *search) improve(loss int) {
	canFollow := s.measure(loss) < len(s.lost) && s.space.CanFollow()
	// Only taking out an undetermined shard can help.
	at := s.random.Below(len(s.lost))
	for canFollow && !s.space.Undetermined(s.lost[at]) {
		at = (at + 1) % len(s.lost)
	}
	out, in := s.lost[at], s.newcomer(loss)

	a, b := s.domainOf[out], s.domainOf[in]
	s.exchange(out, in)
	changed := []int{loss}
	for _, other := range slices.Concat(s.lossesWith[a], s.lossesWith[b]) {
		if other != loss && slices.Contains(s.losses[other], a) != slices.Contains(s.losses[other], b) {
			changed = append(changed, other)
		}
	}
	// Give up as soon as the losses that are left could not make up for the harm.
	slack := 0
	for _, other := range changed {
		slack += s.shortfall[other]
	}
	after := make([]int, len(changed))
	for i, other := range changed {
		after[i] = s.measure(other)
		if slack -= after[i]; slack < 0 || i == 0 && after[0] > s.shortfall[loss] {
			s.exchange(out, in)
			return
		}
	}
	for i, other := range changed {
		s.shortfall[other] = after[i]
	}
}

// newcomer picks a shard to bring into the loss that was measured last. The commonest
// cause of a shortfall is a row that holds no lost shard, and so is of no use. If there is
// one, the shard is from such a row.
func (s *search) newcomer(loss int) int {
	g := s.h.Graph()
	touched := make([]bool, g.Checks())
	for _, shard := range s.lost {
		indexes.Mark(touched, g.Bit(shard), true)
	}
	if rows := indexes.Where[int](touched, false); len(rows) > 0 {
		if row := g.Check(rows[s.random.Below(len(rows))]); len(row) > 0 {
			return int(row[s.random.Below(len(row))])
		}
	}
	for {
		if shard := s.random.Below(g.Bits()); !slices.Contains(s.losses[loss], s.domainOf[shard]) {
			return shard
		}
	}
}

func (s *search) exchange(x, y int) {
	a, b := s.domainOf[x], s.domainOf[y]
	s.members[a][slices.Index(s.members[a], x)], s.members[b][slices.Index(s.members[b], y)] = y, x
	s.domainOf[x], s.domainOf[y] = b, a
}
