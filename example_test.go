package ldpc_test

import (
	"bytes"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/ldpc/ldpc"
)

func ExampleOpen() {
	enc, err := ldpc.Open("regular:n=8000,dv=3,dc=6,seed=1") // or a file: alist, .mat, .npz, …
	if err != nil {
		log.Fatal(err)
	}
	messages := bytes.Repeat([]byte{0xa5}, 1000*enc.MessageSize())
	codewords := make([]byte, 1000*enc.CodewordSize())
	if err := enc.EncodePacked(codewords, messages); err != nil {
		log.Fatal(err)
	}
	fmt.Println(enc.MessageBitLen(), "bits become", enc.CodewordBitLen())

	codewords[7*enc.CodewordSize()] ^= 1
	fmt.Println(enc.CheckPacked(codewords))
	// Output:
	// 4000 bits become 8000
	// [7] <nil>
}

// A message of 324 bits is not whole bytes. The stream calls lose none of the data to padding.
func ExampleOpen_stream() {
	enc, err := ldpc.Open("ira:n=648,m=324,dv=3,seed=1")
	if err != nil {
		log.Fatal(err)
	}
	data := []byte("These bytes are more than one message can hold.")
	sent, err := enc.EncodeStream(data)
	if err != nil {
		log.Fatal(err)
	}
	back, err := enc.ExtractStream(sent)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d bytes were sent: %s\n", len(sent), back[:len(data)])
	// Output: 162 bytes were sent: These bytes are more than one message can hold.
}

func ExampleNewErasure() {
	enc, err := ldpc.NewErasure(200, 50)
	if err != nil {
		log.Fatal(err)
	}
	data := bytes.Repeat([]byte("payload."), 32000)
	shards, err := enc.Split(data)
	if err != nil {
		log.Fatal(err)
	}
	if err := enc.Encode(shards); err != nil {
		log.Fatal(err)
	}

	// The shards arrive in any order, and the receiver says when it has enough.
	rx := enc.NewReceiver()
	if err := rx.SetShardSize(len(shards[0])); err != nil {
		log.Fatal(err)
	}
	for _, i := range rand.Perm(len(shards)) {
		done, err := rx.Add(i, shards[i])
		if err != nil {
			log.Fatal(err)
		}
		if done {
			break
		}
	}
	received, err := rx.Data()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(bytes.Equal(bytes.Join(received, nil), data))
	// Output: true
}
