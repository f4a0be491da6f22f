package erasure

import (
	"github.com/ldpc/ldpc/engine/internal/stripe"
	"github.com/ldpc/ldpc/internal/weighted"
)

// H returns the matrix of a code of either version.
func H(enc Encoder) *weighted.Matrix { return enc.(*encoder).h() }

// ForgetCodes empties the cache behind New.
func ForgetCodes() { recentCodes = stripe.Cache[*code]{Limit: recentCodes.Limit} }
