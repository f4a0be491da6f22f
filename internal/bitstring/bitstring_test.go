package bitstring

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestCopyAgainstSingleBits(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for to := range 17 {
		for from := range 17 {
			for n := range 150 {
				src, got := make([]byte, (from+n+7)/8), make([]byte, (to+n+7)/8)
				random.Read(src)
				random.Read(got)
				want := bytes.Clone(got)
				for i := range n {
					bit := src[(from+i)/8] >> (7 - (from+i)%8) & 1
					want[(to+i)/8] = want[(to+i)/8]&^(0x80>>((to+i)%8)) | bit<<(7-(to+i)%8)
				}
				if Copy(got, to, src, from, n); !bytes.Equal(got, want) {
					t.Fatalf("%d bits from %d to %d: got %x, want %x", n, from, to, got, want)
				}
			}
		}
	}
}
