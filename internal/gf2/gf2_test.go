package gf2

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// random returns a matrix and the same as bytes. Some columns repeat earlier ones.
func random(r *rand.Rand, rows, cols int, repeats bool) (*Matrix, [][]byte) {
	m, plain := New(rows, cols), make([][]byte, rows)
	for i := range plain {
		plain[i] = make([]byte, cols)
	}
	sparseness := 2 + r.IntN(2)*r.IntN(20)
	for j := range cols {
		source := -1
		if repeats && j > 0 && r.IntN(5) == 0 {
			source = r.IntN(j)
		}
		for i := range rows {
			if source >= 0 && plain[i][source] == 1 || source < 0 && r.IntN(sparseness) == 0 {
				plain[i][j] = 1
				m.Set(i, j)
			}
		}
	}
	return m, plain
}

// plainPivots is schoolbook elimination, in place.
func plainPivots(rows [][]byte, cols int) (pivots []int) {
	for j := range cols {
		i := slices.IndexFunc(rows, func(row []byte) bool { return row[j] == 1 })
		if i < 0 {
			continue
		}
		rows[0], rows[i] = rows[i], rows[0]
		for _, row := range rows[1:] {
			for k, add := j, row[j]; k < cols; k++ {
				row[k] ^= add & rows[0][k]
			}
		}
		rows, pivots = rows[1:], append(pivots, j)
	}
	return pivots
}

func TestEchelon(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 40 {
		m, plain := random(r, r.IntN(160), r.IntN(160), true)
		want := plainPivots(plain, m.Cols())
		if m.Rank() != len(want) {
			t.Fatalf("rank %d, want %d", m.Rank(), len(want))
		}
		cols := r.IntN(m.Cols() + 1)
		within, _ := slices.BinarySearch(want, cols)
		got, err := m.Echelon(cols, nil)
		if err != nil || !slices.Equal(got, want[:within]) {
			t.Fatalf("pivots %v and error %v, want %v", got, err, want[:within])
		}
		if m.Block(within, 0, m.Rows()-within, cols).Ones() != 0 || m.Rank() != len(want) {
			t.Fatal("the rows below the pivots are not zero, or the rank has changed")
		}
	}
}

// The widths cross those of a word and of a block of words, and the products are short of full rank.
func TestRankOfWideMatrices(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 0))
	for _, c := range [][3]int{{300, 300, 300}, {400, 200, 130}, {200, 4161, 190}, {150, 8300, 150}, {600, 640, 513}} {
		rows, cols, inner := c[0], c[1], c[2]
		basis, m := New(inner, cols), New(rows, cols)
		for i := range inner {
			// Late starts leave words with few pivots or none.
			for j := r.IntN(cols) * r.IntN(2); j < cols; j += 1 + r.IntN(3) {
				basis.Set(i, j)
			}
			for row := range rows {
				if r.IntN(2) == 0 {
					add(m.Row(row), basis.Row(i))
				}
			}
		}
		got := m.Rank()
		if want, _ := m.Echelon(cols, nil); got != len(want) {
			t.Errorf("%v: rank %d, want %d", c, got, len(want))
		}
	}
}

func TestInverse(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 0))
	for _, size := range []int{0, 1, 7, 64, 65, 130} {
		for found := false; !found; {
			m, plain := random(r, size, size, false)
			inverse, err := m.Inverse(nil)
			if found = len(plainPivots(plain, size)) == size; found != (err == nil) || !found && !errors.Is(err, ErrSingular) {
				t.Fatalf("size %d, invertible %v: error %v", size, found, err)
			}
			for entry := 0; found && entry < size*size; entry++ {
				i, j, product := entry/size, entry%size, false
				for k := range size {
					product = product != (m.At(i, k) && inverse.At(k, j))
				}
				if product != (i == j) {
					t.Fatalf("size %d: the product is wrong at %d, %d", size, i, j)
				}
			}
		}
	}
	if _, err := New(2, 3).Inverse(nil); !errors.Is(err, ErrSingular) {
		t.Errorf("2×3: error %v", err)
	}
	stop := errors.New("stop")
	if _, err := New(2, 2).Inverse(func(int) error { return stop }); err != stop {
		t.Errorf("error %v, want the poll's", err)
	}
}

func TestBlockAndTranspose(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 0))
	for range 40 {
		m, plain := random(r, 1+r.IntN(200), 1+r.IntN(200), false)
		top, left := r.IntN(m.Rows()), r.IntN(m.Cols())
		block := m.Block(top, left, r.IntN(m.Rows()-top+1), r.IntN(m.Cols()-left+1))
		transposed, ones := block.Transpose(), 0
		for i := range block.Rows() {
			for j := range block.Cols() {
				want := plain[top+i][left+j]
				if ones += int(want); block.At(i, j) != (want == 1) || transposed.At(j, i) != (want == 1) {
					t.Fatalf("wrong at %d, %d", i, j)
				}
			}
		}
		if block.Ones() != ones || transposed.Ones() != ones {
			t.Fatalf("%d and %d ones, want %d", block.Ones(), transposed.Ones(), ones)
		}
	}
}

func ExampleMatrix_Inverse() {
	m := New(2, 2)
	m.Set(0, 0)
	m.Set(0, 1)
	m.Set(1, 0)
	inverse, err := m.Inverse(nil)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(inverse.At(0, 0), inverse.At(0, 1))
	fmt.Println(inverse.At(1, 0), inverse.At(1, 1))
	// Output:
	// false true
	// true true
}

func TestLeftInverse(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 200 {
		cols := r.IntN(4 << r.IntN(8))
		m := New(max(cols-1+r.IntN(2<<r.IntN(7)), 0), cols)
		sparseness := 2 + r.IntN(2)*r.IntN(1+cols/4)
		for i := range m.Rows() {
			for j := range cols {
				if r.IntN(sparseness) == 0 {
					m.Set(i, j)
				}
			}
		}
		rows, inverse, err := m.Block(0, 0, m.Rows(), cols).LeftInverse(nil)
		if (err == nil) != (m.Rank() == cols) {
			t.Fatalf("%d×%d of rank %d: error %v", m.Rows(), cols, m.Rank(), err)
		} else if err != nil {
			continue
		}
		if want, err := m.Pick(rows).Inverse(nil); err != nil || !slices.Equal(inverse.words, want.words) {
			t.Fatalf("%d×%d: this is not the inverse of rows %v (error %v)", m.Rows(), cols, rows, err)
		}
	}
}
