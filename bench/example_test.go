package bench_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math/bits"
	"strings"
	"time"

	"github.com/ldpc/ldpc/bench"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

func Example() {
	report, err := bench.Stripes(context.Background(), bench.StripesConfig{
		Timing:     bench.Timing{Time: time.Millisecond, Rounds: 3}, // far too short for good figures
		Shapes:     []bench.Shape{{Data: 20, Parity: 8}},
		ShardSizes: []int{1024},
		Operations: []bench.Operation{bench.Encode, bench.RepairOne},
	})
	if err != nil {
		log.Fatal(err)
	}

	// report.Text() is for people, and JSON for programs.
	text, err := json.Marshal(report)
	if err != nil {
		log.Fatal(err)
	}
	var result struct{ Operations []struct{ Title string } }
	if err := json.Unmarshal(text, &result); err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Operations)
	// Output: [{Encode} {Repair one shard}]
}

// Time your own encoder, here for seven bits and their parity.
func ExamplePacked() {
	h, err := tanner.New(8, [][]int{{0, 1, 2, 3, 4, 5, 6, 7}}) // or matrixio.Open
	if err != nil {
		log.Fatal(err)
	}
	p, err := schedule.Compile(h)
	if err != nil {
		log.Fatal(err)
	}
	mine := bench.PackedEncoder{Name: "by counting", Encode: func(codewords, messages []byte) error {
		for i, message := range messages {
			codewords[i] = message | byte(bits.OnesCount8(message)&1)
		}
		return nil
	}}
	report, err := bench.Packed(context.Background(), bench.PackedConfig{
		Timing: bench.Timing{Time: time.Millisecond, Rounds: 3}, // far too short for good figures
		Codes:  []bench.PackedCode{{Name: "one check", Program: p, Encoders: []bench.PackedEncoder{mine}}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(report.Text(), "by counting"))
	// Output: true
}
