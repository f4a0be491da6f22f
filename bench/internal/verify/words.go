package verify

import (
	"fmt"
	"math/bits"
)

// SameWords compares packed words of that many bits with those that are due, padding
// aside. first is the number of the first one, for the error.
func SameWords(got, want []byte, wordBits int, first int) error {
	size := (wordBits + 7) / 8
	for at := 0; at < len(want); at += size {
		if bit := FirstDifference(got[at:][:size], want[at:]); bit < wordBits {
			return WrongBit(int64(first+at/size), bit)
		}
	}
	return nil
}

// FirstDifference returns the first bit of a that b does not share, or 8·len(a).
func FirstDifference(a, b []byte) int {
	if string(a) != string(b[:len(a)]) {
		for i := range a {
			if a[i] != b[i] {
				return 8*i + bits.LeadingZeros8(a[i]^b[i])
			}
		}
	}
	return 8 * len(a)
}

// WrongBit returns the error for a codeword that differs from the right one.
func WrongBit(word int64, bit int) error {
	return fmt.Errorf("codeword %d is wrong, first at bit %d (both from 0)", word, bit)
}
