package cpucache

import "testing"

func TestPlausible(t *testing.T) {
	for reported, want := range map[Sizes]Sizes{
		{48 << 10, 2 << 20, 24 << 20}: {48 << 10, 2 << 20, 24 << 20},
		{-1, -1, 0}:                   {32 << 10, 1 << 20, 16 << 20},
		{1, 1 << 30, 300 << 20}:       {16 << 10, 4 << 20, 32 << 20},
	} {
		if got := reported.plausible(); got != want {
			t.Errorf("%v became %v, want %v", reported, got, want)
		}
	}
}

func TestFromCluster(t *testing.T) {
	if got, want := fromCluster(128<<10, 12<<20, 4).plausible(), (Sizes{128 << 10, 3 << 20, 12 << 20}); got != want {
		t.Errorf("an M1 has %v, want %v", got, want)
	}
	if got := fromCluster(0, 0, 0); got != (Sizes{}) {
		t.Errorf("a system that tells nothing has %v", got)
	}
}
