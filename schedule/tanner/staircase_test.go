package tanner

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// staircaseByTheBook follows the steps in the package comment word for word.
func staircaseByTheBook(k, m, n1 int, seed uint64) [][]int32 {
	rand := func(b int) int {
		seed = 16807 * seed % (1<<31 - 1)
		return int(float64(seed) * float64(b) / (1<<31 - 1))
	}
	rows, u, t := make([][]int32, m), make([]int, n1*k), 0
	for h := range u {
		u[h] = h % m
	}
	for j := range int32(k) {
		lacks := func(row int) bool { return !slices.Contains(rows[row], j) }
		for range n1 {
			row := -1
			if slices.ContainsFunc(u[t:], lacks) {
				i := t + rand(n1*k-t)
				for !lacks(u[i]) {
					i = t + rand(n1*k-t)
				}
				row, u[i], t = u[i], u[t], t+1
			}
			for row < 0 || !lacks(row) {
				row = rand(m)
			}
			rows[row] = append(rows[row], j)
		}
	}
	for i := range rows {
		for len(rows[i]) < min(2, k) {
			if j := int32(rand(k)); !slices.Contains(rows[i], j) {
				rows[i] = append(rows[i], j)
			}
		}
		rows[i] = append(rows[i], int32(k+i))
		if i > 0 {
			rows[i] = append(rows[i], int32(k+i-1))
		}
		slices.Sort(rows[i])
	}
	return rows
}

// Small shapes are where the pool runs out, rows stay empty, and a column takes every row.
func TestStaircaseFollowsItsDefinition(t *testing.T) {
	for k := 1; k <= 12; k++ {
		for m := 1; m <= 12; m++ {
			for n1 := 1; n1 <= m; n1++ {
				for _, seed := range []uint64{1, 123456789, 1<<31 - 2} {
					g, err := Staircase(k, m, n1, seed)
					if err != nil || g.Bits() != k+m || g.Checks() != m {
						t.Fatalf("k=%d, m=%d, n1=%d: %v", k, m, n1, err)
					}
					for i, want := range staircaseByTheBook(k, m, n1, seed) {
						if !slices.Equal(g.Check(i), want) {
							t.Fatalf("k=%d, m=%d, n1=%d, seed %d: row %d is %v, want %v", k, m, n1, seed, i, g.Check(i), want)
						}
					}
				}
			}
		}
	}
}

// The sums are of matrices that OpenFEC built, written as "n m" and then each row's columns.
func TestStaircaseIsPinned(t *testing.T) {
	for _, c := range []struct {
		k, m, n1 int
		seed     uint64
		sum      string
	}{
		{10, 5, 3, 1, "cd1e741b6172a21e14d7a93bbab7bbb5"},
		{100, 50, 3, 1, "40325549f52c17f2e784a6bd4140c5e4"},
		{1000, 2000, 3, 7, "94ef6c00fc22c470fed5abdbb7a3c37b"},
	} {
		g, err := Staircase(c.k, c.m, c.n1, c.seed)
		if err != nil {
			t.Fatal(err)
		}
		hash := sha256.New()
		fmt.Fprintln(hash, g.Bits(), g.Checks())
		for i := range g.Checks() {
			fmt.Fprintln(hash, strings.Trim(fmt.Sprint(g.Check(i)), "[]"))
		}
		if got := fmt.Sprintf("%x", hash.Sum(nil)[:16]); got != c.sum {
			t.Errorf("k=%d, m=%d has the sum %s, want %s", c.k, c.m, got, c.sum)
		}
	}
}

// Most of these would draw for ever.
func TestStaircaseRefusals(t *testing.T) {
	for _, c := range []struct {
		k, m, n1 int
		seed     uint64
		want     string
	}{
		{0, 5, 3, 1, "at least 1"}, {5, 0, 3, 1, "at least 1"}, {5, 2, 3, 1, "n1 is 3"}, {5, 5, 0, 1, "n1 is 0"},
		{5, 5, 3, 0, "seed is 0"}, {5, 5, 3, 1<<31 - 1, "seed is"}, {5, 5, 3, 1<<32 + 1, "seed is"},
		{math.MaxInt, math.MaxInt, 3, 1, "limit"}, {1 << 23, 1 << 23, 13, 1, "limit"},
	} {
		if _, err := Staircase(c.k, c.m, c.n1, c.seed); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v gave %v", c, err)
		}
	}
}
