package main

import (
	"fmt"

	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/internal/placement"
	"github.com/ldpc/ldpc/internal/storage"
	"github.com/ldpc/ldpc/internal/storage/matrices"
)

// With fewer shards than narrowShape, there is little speed to be had for giving
// up Reed-Solomon's guarantee.
const narrowShape = 64

// describeProtection says what losses the set survives with so many parity shards.
func (c *splitCommand) describeProtection(parity int) (notes []string, err error) {
	if parity == 0 {
		return []string{"warning: with no parity shards, any loss or damage is final"}, nil
	}
	encoder, err := erasure.New(c.Data, parity, erasure.WithVersion(c.CodeVersion))
	if err != nil {
		return nil, err
	}
	code := storage.New(c.CodeVersion, c.Data, parity)
	if n := c.tolerated(); n > 0 && n < len(c.Dirs) {
		notes = describeMargin(encoder, code, len(c.Dirs), n)
	}
	// The proof for a sparse matrix with coefficients takes a second, and a quicker one would
	// give a lower figure than Guaranteed does. So for those codes there is none.
	guaranteed, promise := 0, "not every loss of "+terminal.Count(parity, "shard")+" is repairable"
	if code.IsDense() || code.Family == matrices.Binary {
		guaranteed = code.Guaranteed()
		promise = "guaranteed to survive the loss of any " + terminal.Count(guaranteed, "shard")
	}
	if guaranteed == parity {
		return append(notes, promise), nil
	}
	trials, mayFail := trialsFor(parity)
	likely, survived := guaranteed, trials
	for lost, share := range encoder.Survival(trials, 1) {
		if n := int(share*float64(trials) + 0.5); lost > likely && n >= trials-mayFail {
			likely, survived = lost, n
		}
	}
	notes = append(notes, fmt.Sprintf("%s; likely to survive %d lost at random (%d of %d trials did)", promise, likely, survived, trials))
	if 2*likely <= parity || c.Data+parity < narrowShape {
		notes = append(notes, fmt.Sprintf("warning: %d+%d is narrow for an LDPC code; Reed-Solomon survives the loss of any %d and is the safer choice here", c.Data, parity, parity))
	}
	return notes, nil
}

// trialsFor returns a number of trials, and how many may fail for a loss to count as likely to
// be survived. A trial costs more with more parity, and the outcome varies less.
func trialsFor(parity int) (trials, mayFail int) {
	switch {
	case parity > 4000:
		return 3, 0
	case parity > 400:
		return 100, 1
	}
	return 2000, 2
}

// describeMargin says how many shards can be lost beyond the tolerated folders. Where the
// count leaves none, Split has warned of it.
func describeMargin(encoder erasure.Encoder, code *storage.Code, folders, tolerated int) []string {
	const mostTried = 16384 // parity shards; beyond them, a trial takes seconds
	margin := code.Parity - placement.WorstLoss(code.Data+code.Parity, folders, tolerated)
	if margin <= 0 {
		return nil
	}
	note := fmt.Sprintf("with %s lost, the margin is %s", terminal.Count(tolerated, "folder"), terminal.Count(margin, "shard"))
	if code.IsMDS() || code.Parity > mostTried {
		return []string{note}
	}
	placed, err := encoder.Place(folders, tolerated)
	if err != nil {
		return nil // and Split refuses
	}
	trials, _ := trialsFor(code.Parity)
	trials = max(trials/4, 3)
	if usable := placement.Margin(code.H(), placed, tolerated, trials); usable > 0 {
		return []string{fmt.Sprintf("%s; the loss of %d more at random was survived in all of %d trials", note, usable, trials)}
	}
	return []string{fmt.Sprintf("warning: %s, which is as good as no margin: in trials, one more bad block lost data; give a larger --parity", note)}
}
