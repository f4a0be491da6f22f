package solve

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/weighted"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// The matrices are dense enough that their systems are held in bits.
func TestBinaryNullSpaceAgreesWithRanks(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 0))
	var space NullSpace
	for _, checks := range []int{156, 159, 200} {
		const columns = 160
		rows := make([][]int, checks)
		for i := range rows {
			rows[i] = rng.Perm(columns - 1)[:60+rng.IntN(40)] // the last column is in no row
		}
		g, err := tanner.New(columns, rows)
		if err != nil {
			t.Fatal(err)
		}
		h, unknown := weighted.New(g, nil), rng.Perm(columns)
		if err := space.Reset(h, unknown, columns); err != nil || !space.inBits {
			t.Fatalf("%d checks: %d inactive columns, error %v", checks, space.Inactivated(), err)
		}
		for _, column := range append(rng.Perm(columns - 1)[:6], columns-1) {
			unknown = slices.DeleteFunc(unknown, func(c int) bool { return c == column })
			space.Learn(column)
			if want := len(unknown) - rankOf(h, unknown); space.Dimension() != want {
				t.Fatalf("%d checks: dimension %d after column %d, want %d", checks, space.Dimension(), column, want)
			}
		}
	}
}
