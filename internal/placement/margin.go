package placement

import (
	"slices"

	"github.com/ldpc/ldpc/internal/solve"
	"github.com/ldpc/ldpc/internal/splitmix"
	"github.com/ldpc/ldpc/internal/storage"
	"github.com/ldpc/ldpc/internal/storage/matrices"
	"github.com/ldpc/ldpc/internal/weighted"
)

// ParityWithMargin returns the first parity count, from least on, that lets a storage code lose
// several shards beyond the tolerated domains. It goes by counts, and proves nothing. The result
// may be past the limits of the code. It needs data > 0 and 0 ≤ tolerated < domains.
func ParityWithMargin(version, data, least, domains, tolerated int) int {
	parity := least
	// Each further parity shard adds to the margin, or to the worst loss.
	raise := func(margin func() int) {
		for parity <= matrices.MaxShards-data && parity-WorstLoss(data+parity, domains, tolerated) < margin() {
			parity++
		}
	}
	// Reed–Solomon can use every shard that it has to spare.
	if raise(func() int { return min(4, data) }); parity > matrices.MaxShards-data || storage.New(version, data, parity).IsMDS() {
		return parity
	}
	// The others fail now and then with few to spare: a binary code half as often with each one
	// more, and one with coefficients far less. And one row in some 150 holds no lost shard.
	beyondRows := 8
	if version == 1 {
		beyondRows = 16
	}
	raise(func() int { return beyondRows + parity/100 })
	return parity
}

// Margin returns how many further shards, drawn at random, could be lost in every one of some
// trials, each of which first loses tolerated of the domains. It is no proof.
func Margin(h *weighted.Matrix, domainOf []int, tolerated, trials int) int {
	var (
		random splitmix.Source
		space  solve.NullSpace
	)
	draw := func(items []int, count int) { // to the front
		for i := range count {
			j := i + random.Below(len(items)-i)
			items[i], items[j] = items[j], items[i]
		}
	}
	domains, margin := RoundRobin(slices.Max(domainOf)+1, len(domainOf)), h.Rows()
	lost, left := make([]int, 0, len(domainOf)), make([]int, 0, len(domainOf))
	for range trials {
		draw(domains, tolerated)
		lost, left = lost[:0], left[:0]
		for shard, domain := range domainOf {
			if slices.Contains(domains[:tolerated], domain) {
				lost = append(lost, shard)
			} else {
				left = append(left, shard)
			}
		}
		more := min(margin, h.Rows()-len(lost))
		draw(left, more)
		margin = max(space.Survived(h, append(lost, left[:more]...), maxInactive)-len(lost), 0)
	}
	return margin
}
