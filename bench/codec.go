package bench

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/bench/internal/verify"
)

// A codec is one library in one mode, with its view of the stripe.
type codec struct {
	*stripe
	ErasureCode
	name      string
	shards    [][]byte
	ownParity [][]byte

	adapts      bool                // see contender
	checkParity func(c codec) error // once it has been encoded
}

func (s *stripe) codec(name string, kind parityKind, code ErasureCode, checkParity func(codec) error) codec {
	return codec{stripe: s, ErasureCode: code, name: name, shards: slices.Concat(s.data, s.parity[kind]), ownParity: s.parity[kind], checkParity: checkParity}
}

// againstH checks the parity of a version of our code.
func againstH(version int) func(codec) error {
	return func(c codec) error {
		h := c.code(version).H()
		return verify.Weighted(h.Graph().Checks(), h.Row, c.shards)
	}
}

// sameAs checks parity that must be peer's.
func sameAs(peer reedsolomon.Encoder) func(codec) error {
	return func(c codec) error {
		ok, err := peer.Verify(c.shards)
		if err == nil && !ok {
			return errors.New("its parity is not reedsolomon's")
		}
		return err
	}
}

// byRepair checks the parity of an MDS code. It rebuilds as many data shards as it can, which
// takes all of the parity.
func byRepair(c codec) error { return c.checkRepair(c.drawLoss(min(c.Data, c.Parity), c.Data)) }

// byAnyRepair checks the parity of a code of which nothing is known. It must depend on the data
// alone, and repair the largest loss that the code accepts, down to one shard.
func byAnyRepair(c codec) error {
	first := checksum(c.ownParity)
	c.scramble(c.ownParity)
	if err := c.Encode(c.shards); err != nil {
		return err
	}
	if checksum(c.ownParity) != first {
		return errors.New("its parity depends on what the parity shards held before")
	}
	for count := min(c.Data, c.Parity); ; count = count * 3 / 4 {
		if err := c.checkRepair(c.drawLoss(count, c.Data)); count == 1 || !errors.Is(err, reedsolomon.ErrTooFewShards) {
			return err
		}
	}
}

// encoding encodes the stripe, or if cold is not nil each of its stripes in turn.
func (c codec) encoding(cold *ring) *contender {
	call := func() error { return c.Encode(c.shards) }
	if cold != nil {
		call = func() error { return c.Encode(cold.next()) }
	}
	check := func() error {
		c.scramble(c.ownParity)
		if err := errors.Join(c.Encode(c.shards), c.checkData()); err != nil {
			return err
		}
		return c.checkParity(c)
	}
	return &contender{name: c.name, call: call, check: check, adapts: c.adapts}
}

// repairing takes the losses in turn, one for each call.
func (c codec) repairing(losses [][]int) *contender {
	next := 0
	call := func() error {
		next = (next + 1) % len(losses)
		return c.repair(losses[next])
	}
	// The checksum after the race covers the other losses.
	check := func() error {
		if err := c.Encode(c.shards); err != nil {
			return err
		}
		return c.checkRepair(losses[0])
	}
	return &contender{name: c.name, call: call, check: check, adapts: c.adapts}
}

// canRepair returns the error of the first of the losses that c refuses or gets wrong.
func (c codec) canRepair(losses [][]int) error {
	err := c.Encode(c.shards)
	for i := 0; i < len(losses) && err == nil; i++ {
		err = c.checkRepair(losses[i])
	}
	return err
}

// repair empties the lost data shards but leaves their capacity, so that nothing
// need be allocated. Lost parity is hidden for the call and then put back, since
// ReconstructData does not rebuild it.
func (c codec) repair(lost []int) error {
	for _, i := range lost {
		if i < c.Data {
			c.shards[i] = c.data[i][:0]
		} else {
			c.shards[i] = nil
		}
	}
	err := c.ReconstructData(c.shards)
	for _, i := range lost[c.dataAmong(lost):] {
		c.shards[i] = c.ownParity[i-c.Data]
	}
	return err
}

// checkRepair leaves the lost shards as they were, whatever the code does.
func (c codec) checkRepair(lost []int) error {
	lostData := lost[:c.dataAmong(lost)]
	originals := make([][]byte, len(lostData))
	for j, i := range lostData {
		originals[j] = bytes.Clone(c.data[i])
		c.random.Read(c.data[i])
	}
	err := c.repair(lost)
	for j, i := range lostData {
		if err == nil && !bytes.Equal(c.shards[i], originals[j]) {
			err = fmt.Errorf("repaired shard %d differs from the original", i)
		}
		c.shards[i] = c.data[i]
		copy(c.data[i], originals[j])
	}
	return err
}
