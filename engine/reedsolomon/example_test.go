package reedsolomon_test

import (
	"fmt"
	"log"
	"os"

	"github.com/ldpc/ldpc/engine/reedsolomon" // in place of github.com/klauspost/reedsolomon
)

func Example() {
	enc, err := reedsolomon.New(12, 4)
	if err != nil {
		log.Fatal(err)
	}
	text := []byte("Any twelve of the sixteen shards are enough.\n")
	shards, err := enc.Split(text)
	if err != nil {
		log.Fatal(err)
	}
	if err := enc.Encode(shards); err != nil {
		log.Fatal(err)
	}

	shards[0], shards[3], shards[4], shards[13] = nil, nil, nil, nil
	if err := enc.Reconstruct(shards); err != nil {
		log.Fatal(err)
	}
	if err := enc.Join(os.Stdout, shards, len(text)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(enc.Verify(shards))
	// Output:
	// Any twelve of the sixteen shards are enough.
	// true <nil>
}
