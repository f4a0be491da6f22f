package solve

import "github.com/ldpc/ldpc/internal/weighted"

// Survived returns the length of the longest start of lost that the other columns
// determine. If that would take more than limit inactive columns, it returns a lower bound.
func (n *NullSpace) Survived(h *weighted.Matrix, lost []int, limit int) int {
	// Giving a column back lowers the dimension by one at most.
	const mostFollowed = 256
	for {
		switch err := n.Reset(h, lost, limit); {
		case err != nil:
			lost = lost[:max(len(lost)-2*max(len(n.Inactive)-limit, 0)-1-len(n.Inactive)/64, 0)]
		case n.dimension > mostFollowed:
			lost = lost[:len(lost)-n.dimension]
		default:
			length := len(lost)
			for n.dimension > 0 {
				length--
				n.Learn(lost[length])
			}
			return length
		}
	}
}
