package erasure_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/engine/erasure"
)

func checkPlacement(t *testing.T, enc erasure.Encoder, domains, tolerated int) {
	t.Helper()
	domainOf, err := enc.Place(domains, tolerated)
	must(t, err)
	if again, _ := enc.Place(domains, tolerated); !slices.Equal(again, domainOf) || len(domainOf) != enc.TotalShards() {
		t.Fatalf("got %v, and then %v", domainOf, again)
	}
	members := make([][]int, domains)
	sizes := make([]int, domains)
	for shard, domain := range domainOf {
		members[domain] = append(members[domain], shard)
		sizes[domain]++
	}
	if slices.Max(sizes)-slices.Min(sizes) > 1 {
		t.Fatalf("the domains hold %v", sizes)
	}
	for _, down := range subsets(domains, tolerated) {
		var lost []int
		for _, domain := range down {
			lost = append(lost, members[domain]...)
		}
		if _, dimension := eliminate(enc, lost); dimension > 0 {
			t.Fatalf("%d+%d does not survive the loss of %v of %d domains", enc.DataShards(), enc.ParityShards(), down, domains)
		}
	}
}

func TestPlace(t *testing.T) {
	for _, c := range []struct{ version, data, parity, domains, tolerated int }{
		{2, 200, 50, 5, 1}, {2, 100, 50, 3, 1}, {2, 1000, 200, 6, 1}, {2, 100, 50, 6, 2}, {2, 200, 50, 10, 2},
		{2, 10, 4, 7, 2}, {2, 10, 4, 30, 3}, {2, 5, 300, 4, 3}, {2, 300, 300, 2, 1}, {2, 300, 1, 301, 1},
		{1, 200, 50, 6, 1}, {1, 100, 50, 3, 1}, {1, 100, 50, 6, 2}, {1, 10, 4, 14, 2}, {1, 3, 0, 2, 0}, {1, 3, 1, 1, 0},
	} {
		checkPlacement(t, mustNew(t, c.data, c.parity, erasure.WithVersion(c.version)), c.domains, c.tolerated)
	}
	// Shapes with nothing to spare, none of them special.
	random := seeded(80)
	for range rounds(20) {
		domains, parity := 3+random.IntN(5), 17+random.IntN(60)
		checkPlacement(t, mustNew(t, (domains-1)*parity, parity, version2), domains, 1)
	}
}

func TestPlaceNamesParityThatWouldDo(t *testing.T) {
	for _, c := range []struct {
		version, data, parity, domains, tolerated, want int
		says                                            string
	}{
		{2, 200, 40, 5, 1, 50, "can hold 48 shards"},
		{2, 10, 4, 3, 1, 5, "5 parity shards would do"},
		{2, 10, 0, 3, 2, 20, "20 parity shards would do"},
		{1, 4, 2, 6, 2, 3, "not MDS"},
		{2, 10, 4, 3, 3, 0, "3 of 3 domains"},
		{2, 1000, 200, 100, 10, 0, "the limit for 1200 shards is 27962"},
	} {
		if testing.Short() && (c.version == 1 || c.domains == 100) {
			continue // these search until their steps run out
		}
		version := erasure.WithVersion(c.version)
		got, err := mustNew(t, c.data, c.parity, version).Place(c.domains, c.tolerated)
		var e *erasure.PlacementError
		ok := errors.As(err, &e)
		if got != nil || !ok || e.Parity < c.want || c.version == 2 && e.Parity != c.want || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%+v: got %v", c, err)
		} else if e.Parity > 0 {
			checkPlacement(t, mustNew(t, c.data, e.Parity, version), c.domains, c.tolerated)
		}
	}
	for _, c := range [][2]int{{0, 0}, {-1, 0}, {3, -1}} {
		if _, err := mustNew(t, 4, 2).Place(c[0], c[1]); !errors.Is(err, reedsolomon.ErrInvalidInput) {
			t.Errorf("%v: got %v", c, err)
		}
	}
}
