package shardfile

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
)

var moreCommands = flag.Int("more-commands", 0, "make the histories longer by so many commands, each at some 30 times the cost")

// A state is what three folders hold.
type state [3]files

func (s state) key() string { return fmt.Sprint([3]files(s)) } // which sorts the names

// A history is some commands, each of which may have been stopped. The split that is the nth
// command writes version n of a file, as the set whose ID starts with n.
type history struct {
	state
	story    string
	reported int    // the last version whose split reported success
	stopped  uint32 // a bit for each version whose split did not
	forced   uint32 // and for each whose split had Overwrite
}

func version(n int) string { return fmt.Sprint("this is version ", n) }

// A joinResult is what can be had from a state.
type joinResult struct {
	unasked  int    // the version that Join gives without WithSet, or 0
	versions uint32 // a bit for each that it gives with it
}

// An explorer runs every command from every state that it reaches.
type explorer struct {
	*testing.T
	data      int  // shards; the parity is the least that survives a folder
	powerCuts bool // folders cannot be synced, and the power fails at each stop
	dirs      disks
	onDisk    state
	results   map[string]joinResult
}

func newExplorer(t *testing.T, data int, powerCuts bool) *explorer {
	return &explorer{T: t, data: data, powerCuts: powerCuts, dirs: newDisks(t, 3).fill(t, []files{{}, {}, {}}), results: map[string]joinResult{}}
}

// load makes the folders hold s.
func (x *explorer) load(s state) {
	for i, dir := range x.dirs {
		for name := range x.onDisk[i] {
			if _, stays := s[i][name]; !stays {
				must(x, os.Remove(filepath.Join(dir, name)))
			}
		}
		for name, content := range s[i] {
			if old, exists := x.onDisk[i][name]; !exists || old != content {
				os.Remove(filepath.Join(dir, name)) // to truncate a file is slow on some file systems
				files{name: content}.write(x, dir)
			}
		}
	}
	x.onDisk = s
}

// join returns the version that the folders give, or 0.
func (x *explorer) join(d disks, options ...Option) (n int) {
	var out strings.Builder
	if _, err := JoinTo(x.Context(), d[0], &out, append(options, d.others())...); err != nil {
		return 0
	}
	if fmt.Sscanf(out.String(), "this is version %d", &n); out.String() != version(n) {
		x.Fatalf("joined %q", out.String())
	}
	return n
}

func (x *explorer) result(s state) joinResult {
	key := s.key()
	r, known := x.results[key]
	if !known {
		x.load(s)
		r.unasked = x.join(x.dirs)
		for n := 1; n < 10; n++ {
			if n == r.unasked || strings.Contains(key, string(setID(n))) && x.join(x.dirs, WithSet(fmt.Sprintf("%02x", n))) == n {
				r.versions |= 1 << n
			}
		}
		x.results[key] = r
	}
	return r
}

func setID(n int) []byte { return slices.Repeat([]byte{byte(n)}, 16) }

// run runs a command to its end, and returns the states in which a stop at each step leaves the
// folders. The last is the final one. Stops within the writing of a temporary are in faults_test.go.
func (x *explorer) run(from state, command string, n int, d disks) (stops []state, err error) {
	x.load(from)
	var renamed []Move
	snapshot := func() {
		x.onDisk = state(x.dirs.contents(x))
		if x.powerCuts {
			stops = append(stops, x.afterPowerCuts(from, x.onDisk, renamed)...)
		}
		stops = append(stops, x.onDisk)
	}
	system := spy(x, func(op, path string, _ int64) error {
		isFolder := slices.Contains(x.dirs, path)
		if op == "rename" || op == "remove" || op == "sync" && !isFolder || op == "write" && format.IsRecordName(filepath.Base(path)) {
			snapshot()
		}
		if op == "sync" && isFolder && x.powerCuts {
			return syscall.EINVAL
		}
		return nil
	})
	system.renamed = func(from, to string) { renamed = append(renamed, Move{from, to}) }
	options := []Option{d.others(), system.option(), func(j *job) {
		j.id, j.system.FileLimit = format.ID(setID(n)), 1 // one file at a time, so that the steps have one order
	}}
	if command == "split --force" {
		options = append(options, Overwrite())
	}
	if command == "repair" {
		_, err = Repair(x.Context(), d[0], options...)
	} else {
		_, err = Split(x.Context(), strings.NewReader(version(n)), d[0], x.data, 1, append(options, AddParity(), WithCodeVersion(2))...)
	}
	snapshot()
	return stops, err
}

// afterPowerCuts returns the states in which any of the folders have forgotten the renames of a
// command, or those and its removals.
func (x *explorer) afterPowerCuts(before, now state, renamed []Move) (states []state) {
	var ways [3][]files
	for i, dir := range x.dirs {
		unrenamed := maps.Clone(now[i])
		for _, move := range slices.Backward(renamed) {
			if filepath.Dir(move.From) == dir {
				unrenamed.rename(filepath.Base(move.To), filepath.Base(move.From))
			}
		}
		ways[i] = []files{now[i], unrenamed, before[i].with(unrenamed)}
	}
	for n := range 27 {
		states = append(states, state{ways[0][n%3], ways[1][n/3%3], ways[2][n/9]})
	}
	return states
}

// check holds one more command to the promises.
func (x *explorer) check(before, after history) {
	was, is := x.result(before.state), x.result(after.state)
	fail := func(problem string, n int) {
		x.Fatalf("%s: %s version %d\n%q", after.story, problem, n, [][]string{slices.Sorted(maps.Keys(after.state[0])), slices.Sorted(maps.Keys(after.state[1])), slices.Sorted(maps.Keys(after.state[2]))})
	}
	if is.unasked != 0 && is.unasked < after.reported {
		fail("join gives the outdated", is.unasked)
	}
	for n := 1; n < 10; n++ {
		// A version may give way only to a later one that can be joined, and unless its own
		// split was stopped, only by force.
		later := is.versions >> (n + 1) << (n + 1)
		mayGo := later != 0 && (after.forced>>(n+1) != 0 || after.stopped>>n&1 != 0)
		if (was.versions>>n&1 != 0 || n == after.reported) && is.versions>>n&1 == 0 && !mayGo {
			fail("it has lost", n)
		}
	}
}

// step returns the histories that are one command, the nth, longer than h.
func (x *explorer) step(h history, n int) (longer []history) {
	for away := range 4 {
		given := slices.Clone(x.dirs)
		if away < 3 {
			given = slices.Delete(given, away, away+1)
		}
		needsForce := false
		for _, command := range []string{"split", "split --force", "repair"} {
			if command == "split --force" && !needsForce {
				continue // it would do the same
			}
			unasked := 0
			if x.load(h.state); command == "repair" {
				unasked = x.join(given)
			}
			stops, err := x.run(h.state, command, n, given)
			story := fmt.Sprintf("%s; %s without folder %d", h.story, command, away)
			switch {
			case err != nil && stops[len(stops)-1].key() != h.key():
				x.Fatalf("%s: changed the folders, and refused: %v", story, err)
			case err != nil && (command == "split" && errors.Is(err, ErrExists) || command == "repair" && unasked == 0):
				needsForce = true
				continue
			case err != nil:
				x.Fatalf("%s: %v", story, err)
			case command == "repair" && x.join(given) != unasked || command != "repair" && x.join(given) != n:
				x.Fatalf("%s: succeeded, and its folders give version %d", story, x.join(given))
			}
			ways := 1
			if x.powerCuts {
				ways += 27
			}
			for i, s := range stops {
				next := history{s, fmt.Sprint(story, ", stop ", i/ways), h.reported, h.stopped, h.forced}
				if command != "repair" && i >= len(stops)-ways {
					next.reported = n
				} else if command != "repair" {
					next.stopped |= 1 << n
				}
				if command == "split --force" {
					next.forced |= 1 << n
				}
				x.check(h, next)
				longer = append(longer, next)
			}
		}
	}
	return longer
}

func (x *explorer) explore(commands int) {
	level := []history{{state: state{{}, {}, {}}}}
	for n := 1; n <= commands; n++ {
		var next []history
		seen := map[string]bool{}
		for _, h := range level {
			for _, longer := range x.step(h, n) {
				if key := fmt.Sprint(longer.key(), longer.reported, longer.stopped); n < commands && !seen[key] {
					seen[key], next = true, append(next, longer)
				}
			}
		}
		x.Logf("%d commands: %d states", n, len(x.results))
		level = next
	}
}

// TestHistories runs splits and repairs one after the other, each stopped at every step in
// turn, and each with any one folder away. The last split that reported success, or a later
// one, can always be joined, join never gives an earlier one unasked, and no command leaves less.
func TestHistories(t *testing.T) {
	for _, c := range []struct {
		name           string
		data, commands int
		powerCuts      bool
	}{
		{"a folder may get no shard", 1, 3, false},
		{"a folder alone may be too little", 2, 2, false},
		{"folders cannot be synced", 1, 2, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			if testing.Short() {
				c.commands--
			}
			newExplorer(t, c.data, c.powerCuts).explore(c.commands + *moreCommands)
		})
	}
}
