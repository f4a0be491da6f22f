package erasure_test

import (
	"bytes"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/ldpc/ldpc/engine/erasure"
)

func Example() {
	enc, err := erasure.New(200, 50, erasure.WithVersion(2)) // was reedsolomon.New(200, 50)
	if err != nil {
		log.Fatal(err)
	}
	file := bytes.Repeat([]byte("all that we hold dear "), 1000)
	shards, err := enc.Split(bytes.Clone(file))
	if err != nil {
		log.Fatal(err)
	}
	if err := enc.Encode(shards); err != nil {
		log.Fatal(err)
	}

	for i := 0; i < len(shards); i += 10 {
		shards[i] = nil
	}
	if err := enc.Reconstruct(shards); err != nil {
		log.Fatal(err)
	}
	var joined bytes.Buffer
	if err := enc.Join(&joined, shards, len(file)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(bytes.Equal(joined.Bytes(), file))
	// Output: true
}

// A lost shard is rebuilt from a few others, and only those need be fetched.
func Example_localRepair() {
	enc, err := erasure.New(1000, 200, erasure.WithVersion(2))
	if err != nil {
		log.Fatal(err)
	}
	stored, err := enc.Split(bytes.Repeat([]byte("0123456789"), 1000))
	if err != nil {
		log.Fatal(err)
	}
	if err := enc.Encode(stored); err != nil {
		log.Fatal(err)
	}

	reads, err := enc.ShardsToRead([]int{17}, nil)
	if err != nil {
		log.Fatal(err)
	}
	shards := make([][]byte, enc.TotalShards())
	for _, i := range reads {
		shards[i] = stored[i]
	}
	required := make([]bool, enc.TotalShards())
	required[17] = true
	if err := enc.ReconstructSome(shards, required); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s from under 50 shards: %v\n", shards[17], len(reads) < 50)
	// Output: 0123456789 from under 50 shards: true
}

func Example_findCorrupt() {
	enc, err := erasure.New(100, 20, erasure.WithVersion(2))
	if err != nil {
		log.Fatal(err)
	}
	shards := enc.AllocAligned(4096) // all zeros make a sound stripe
	shards[42][1000] ^= 0x10
	fmt.Println(enc.FindCorrupt(shards))
	// Output: 42 <nil>
}

// The sender sends its shards in order, and stops when the receiver has enough.
func Example_lossyLink() {
	enc, err := erasure.New(200, 50, erasure.WithVersion(2))
	if err != nil {
		log.Fatal(err)
	}
	message := bytes.Repeat([]byte("block 7 "), 32000)
	packets, err := enc.Split(bytes.Clone(message))
	if err != nil {
		log.Fatal(err)
	}
	if err := enc.Encode(packets); err != nil {
		log.Fatal(err)
	}

	link := rand.New(rand.NewPCG(1, 2))
	rx := enc.NewReceiver()
	if err := rx.SetShardSize(len(packets[0])); err != nil {
		log.Fatal(err)
	}
	arrived := 0
	for index, packet := range packets {
		if link.Float64() < 0.1 {
			continue // lost on the way
		}
		arrived++
		done, err := rx.Add(index, packet)
		if err != nil {
			log.Fatal(err)
		}
		if done {
			break
		}
	}
	data, err := rx.Data()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(arrived, "packets:", bytes.Equal(bytes.Join(data, nil), message))
	// Output: 200 packets: true
}

// Five racks hold 50 shards each, and any one of them may fail.
func Example_racks() {
	enc, err := erasure.New(200, 50, erasure.WithVersion(2))
	if err != nil {
		log.Fatal(err)
	}
	rackOf, err := enc.Place(5, 1) // store this with the stripe
	if err != nil {
		log.Fatal(err)
	}
	for rack := range 5 {
		shards := enc.AllocAligned(1024)
		for i := range shards {
			if rackOf[i] == rack {
				shards[i] = nil
			}
		}
		fmt.Print(enc.Reconstruct(shards) == nil, " ")
	}
	_, err = enc.Place(4, 1)
	fmt.Println(err)
	// Output: true true true true true 200+50 cannot be placed to survive the loss of 1 of 4 domains: they can hold 63 shards, which is more than the parity; 67 parity shards would do
}

// Only the parity's worth of memory is held, however many data shards pass through.
func ExampleAccumulator() {
	enc, err := erasure.New(1000, 200, erasure.WithVersion(2))
	if err != nil {
		log.Fatal(err)
	}
	acc, err := enc.NewAccumulator(8)
	if err != nil {
		log.Fatal(err)
	}
	shards := enc.AllocAligned(8)
	for index := 999; index >= 0; index-- {
		copy(shards[index], fmt.Sprint(index))
		if err := acc.Add(index, shards[index]); err != nil {
			log.Fatal(err)
		}
	}
	if err := acc.Finish(shards[1000:]); err != nil {
		log.Fatal(err)
	}
	fmt.Println(enc.Verify(shards))
	// Output: true <nil>
}
