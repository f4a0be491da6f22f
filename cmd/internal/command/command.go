// Package command runs a kong grammar as a process, with the conventions that
// ldpc and ldpcbench share: exit codes, --version, signals and closed pipes.
package command

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"slices"
	"time"

	"github.com/alecthomas/kong"

	"github.com/ldpc/ldpc/cmd/internal/terminal"
)

const (
	exitSuccess = 0
	exitVerdict = 1
	ExitError   = 2 // for a mistake that the caller finds before Run
)

// ErrVerdict is what a command returns when it did its work, and has already
// said that the answer is no.
var ErrVerdict = errors.New("the verdict is negative")

// Main calls run with the process's arguments and streams, and exits with its
// result. The first Ctrl-C or SIGTERM cancels ctx, so that run can clean up. If
// that takes over a second, another one ends the process at once.
func Main(run func(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int) {
	ctx, stop := signal.NotifyContext(context.Background(), stopSignals()...)
	// Some senders, such as timeout, signal both the process and its group.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	surviveClosedPipes()
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// Run parses args into grammar, a pointer to a kong struct, calls the chosen
// command's Run method and returns the exit code. The options give the
// description (kong.Description) and the arguments of Run methods (kong.Bind).
// A field of type kong.VersionFlag prints the version of the build.
func Run[Grammar any](ctx context.Context, name string, grammar *Grammar, args []string, stdout, stderr io.Writer, options ...kong.Option) int {
	answered := false // by --help or --version
	parser, err := kong.New(grammar, append([]kong.Option{
		kong.Name(name),
		kong.Writers(stdout, stderr),
		kong.Exit(func(int) { answered = true }),
		kong.Vars{"version": name + " " + Version()},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 100}),
		literalValues,
	}, options...)...)
	if err != nil {
		return exitCode(ctx, name, stderr, err)
	}
	if len(args) > 0 && args[0] == "help" {
		args = slices.Concat(args[1:], []string{"--help"})
	}
	parsed, err := parser.Parse(gatherList(parser.Model, args))
	if answered {
		return exitSuccess
	}
	if usage := (*kong.ParseError)(nil); errors.As(err, &usage) && !IsClosedPipe(err) {
		if len(args) == 0 && usage.Context != nil {
			parser.Stdout = stderr
			_ = usage.Context.PrintUsage(false) // there is nowhere left to report a failure
			return ExitError
		}
		topic := name
		if usage.Context != nil && usage.Context.Selected() != nil {
			topic += " " + usage.Context.Selected().Name
		}
		terminal.Notef(stderr, name, "%v (see %s --help)", err, topic)
		return ExitError
	}
	if err == nil {
		err = parsed.Run()
	}
	return exitCode(ctx, name, stderr, err)
}

// exitCode prints err, unless it is of a quiet kind, and returns its exit code.
func exitCode(ctx context.Context, name string, stderr io.Writer, err error) int {
	switch {
	case errors.Is(err, ErrVerdict):
		return exitVerdict
	case err == nil, IsClosedPipe(err): // the reader has all that it wants
		return exitSuccess
	case ctx.Err() != nil && (err.Error() == ctx.Err().Error() || err.Error() == context.Cause(ctx).Error()):
		terminal.Notef(stderr, name, "interrupted")
	default:
		terminal.Notef(stderr, name, "%v", err)
	}
	return ExitError
}
