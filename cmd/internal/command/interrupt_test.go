//go:build go1.25

package command

import (
	"context"
	"os"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestSettleWaitsForASignalOnlyAfterAPipe(t *testing.T) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Skip("no pipes on", runtime.GOOS)
	}
	defer r.Close()
	w.Close()
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		defer cancel()
		if err := Settle(ctx, strings.NewReader("")); err != nil {
			t.Errorf("not a pipe: %v", err)
		}
		if Settle(ctx, r) == nil {
			t.Error("a signal just after the end of a pipe was missed")
		}
		if err := Settle(t.Context(), r); err != nil {
			t.Errorf("no signal: %v", err)
		}
	})
}
