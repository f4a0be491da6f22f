package piped

import (
	"context"
	"errors"
	"time"
)

// A Clock times one program without its start-up. A program may hold its output back until
// its input ends, so the only way to tell is the difference between a long run and a short one.
type Clock struct {
	job     *Job
	program Program
	count   int64 // messages in the long run
}

const (
	shortShare = 4         // the short run has 1 in so many of the long run's messages
	mostBytes  = 512 << 20 // of a long run, since a program may keep them all in memory
)

// NewClock checks program on one message and then on all of the job's, and finds a run that
// takes at least so much longer than starting does, and at least twice as long.
func (j *Job) NewClock(ctx context.Context, program Program, least time.Duration) (*Clock, error) {
	startUp, err := j.Run(ctx, program, 1)
	if err != nil {
		return nil, err
	}
	c := &Clock{j, program, max(int64(len(j.Messages)/j.MessageSize), shortShare)}
	for {
		took, err := j.Run(ctx, program, c.count)
		if err != nil {
			return nil, err
		}
		if took-startUp >= max(least, startUp) || !c.lengthen() {
			return c, nil
		}
	}
}

// lengthen doubles the runs, unless they are as long as they may be.
func (c *Clock) lengthen() bool {
	if 2*c.count*int64(c.job.MessageSize+c.job.codewordSize()) > mostBytes {
		return false
	}
	c.count *= 2
	return true
}

// Sample returns the seconds that one message takes.
func (c *Clock) Sample(ctx context.Context) (float64, error) {
	const tries = 8
	for range tries {
		few := c.count / shortShare
		short, err := c.job.Run(ctx, c.program, few)
		if err != nil {
			return 0, err
		}
		long, err := c.job.Run(ctx, c.program, c.count)
		if err != nil || long > short {
			return (long - short).Seconds() / float64(c.count-few), err
		}
		c.lengthen()
	}
	return 0, errors.New("its start-up varies by more than its encoding takes")
}
