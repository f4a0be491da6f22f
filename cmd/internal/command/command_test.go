package command

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"testing"
)

type echo struct {
	Name string `arg:""`
	err  error
}

func (e *echo) Run() error { return e.err }

func TestExitCodes(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, test := range []struct {
		ctx    context.Context
		err    error
		code   int
		stderr string
	}{
		{t.Context(), nil, 0, ""},
		{t.Context(), ErrVerdict, 1, ""},
		{t.Context(), errors.New("bad\nname"), 2, "tool: bad\\nname\n"},
		{cancelled, context.Canceled, 2, "tool: interrupted\n"},
		{cancelled, fmt.Errorf("nothing was changed: %w", context.Canceled), 2, "tool: nothing was changed: context canceled\n"},
	} {
		var stdout, stderr bytes.Buffer
		grammar := &echo{err: test.err}
		code := Run(test.ctx, "tool", grammar, []string{"caf\xe9"}, &stdout, &stderr)
		if code != test.code || stderr.String() != test.stderr || grammar.Name != "caf\xe9" {
			t.Errorf("%v: exit %d, stderr %q, argument %q", test.err, code, &stderr, grammar.Name)
		}
	}
}
