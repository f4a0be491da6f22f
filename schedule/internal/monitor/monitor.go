// Package monitor is how the compiler's stages report their progress and learn
// that they must stop.
package monitor

import (
	"context"
	"fmt"

	"github.com/ldpc/ldpc/internal/solve"
)

// ErrTooDense is matched by the error of [Monitor.Admit].
var ErrTooDense = solve.ErrTooDense

// A Monitor watches over one call of the compiler.
type Monitor struct {
	Context    context.Context                     // may be nil
	Report     func(stage string, done, total int) // may be nil
	DenseLimit int                                 // in key checks
}

// Err returns the context's error.
func (m Monitor) Err() error {
	if m.Context == nil {
		return nil
	}
	return m.Context.Err()
}

// Progress reports how far a stage is, and returns an error if it must stop.
func (m Monitor) Progress(stage string, done, total int) error {
	if m.Report != nil {
		m.Report(stage, done, total)
	}
	return m.Err()
}

// Admit refuses square dense systems of the given sizes if together they have more
// entries than one at the limit.
func (m Monitor) Admit(sizes ...int) error {
	area, largest := int64(0), 0
	for _, size := range sizes {
		area, largest = area+int64(size)*int64(size), max(largest, size)
	}
	if area <= int64(m.DenseLimit)*int64(m.DenseLimit) {
		return nil
	}
	others := ""
	if area > int64(largest)*int64(largest) {
		others = " in one stopping set and more in others"
	}
	return fmt.Errorf("%w: %d key checks%s, and the dense limit is %d", ErrTooDense, largest, others, m.DenseLimit)
}
