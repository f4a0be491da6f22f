// Package route chooses among the ways to encode packed messages.
//
// Each way is a [Path] with an estimate of its time. Some are ready at once. Others
// must first be compiled or tabulated, and that is put off until the calls so far
// would have saved as much time as it takes. So a first call stays cheap, and no
// sequence of calls takes more than twice as long as it would with hindsight.
package route

import (
	"bytes"
	"math"
	"math/rand/v2"
)

// An Encode makes a codeword of each of count messages, which is at least one.
// The slices have just that many rows. It is safe for concurrent use.
type Encode func(codewords, messages []byte, count int) error

// A Path is one way to encode any number of messages.
type Path struct {
	Name string // Paths of one name differ only in Rows, and never share a call.

	// Rows is how many messages it works on at once, a power of two. What is left
	// over of a call may go to another path.
	Rows int

	// Cycles estimates the time of a call.
	Cycles func(count int) int64

	// Encode is set if the path is ready. Otherwise Make makes it, in about Price cycles.
	// If that fails, the other paths do the work, and only after jit.ErrFull is it tried again.
	Encode Encode
	Make   func() (Encode, error)
	Price  int64
}

// Agree reports whether a and b make the same codewords of count random messages. The
// sizes are those of one row.
func Agree(a, b Encode, count, codewordSize, messageSize int) bool {
	n, k := count*codewordSize, count*messageSize
	random := make([]byte, k+n)
	rand.NewChaCha8([32]byte{}).Read(random)
	messages, got, want := random[:k:k], random[k:], make([]byte, n)
	return a(got, messages, count) == nil && b(want, messages, count) == nil && bytes.Equal(got, want)
}

// A route is the paths of one call, by index. If they differ, the first takes as
// many messages as fill its rows, and the second takes the others.
type route struct{ first, second int }

// cheapest returns the route for count messages that takes the least time, and that
// time. It uses only the paths whose bits are set in allowed.
func cheapest(paths []Path, allowed uint32, count int) (best route, least int64) {
	least = math.MaxInt64
	for i := range paths {
		if allowed>>i&1 == 0 {
			continue
		}
		if cycles := paths[i].Cycles(count); cycles < least {
			best, least = route{i, i}, cycles
		}
		rest := count & (paths[i].Rows - 1)
		if rest == 0 || rest == count {
			continue
		}
		// Two paths compete for the caches, so the last rows of the first count a little more.
		whole := paths[i].Cycles(count-rest) + paths[i].Cycles(paths[i].Rows)/16
		for j := range paths {
			if allowed>>j&1 == 0 || whole >= least || paths[j].Name == paths[i].Name {
				continue
			}
			if cycles := whole + paths[j].Cycles(rest); cycles < least {
				best, least = route{i, j}, cycles
			}
		}
	}
	return best, least
}
