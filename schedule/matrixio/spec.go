package matrixio

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A construction makes a matrix from a spec such as "regular:n=96,dv=3,dc=6".
type construction struct {
	name    string
	keys    []string // all needed, in the order that build takes them
	seeded  bool
	example string
	size    func(a [3]int64) (rows, columns, ones int64) // ones may be a little high
	build   func(p tanner.Progress, a, b, c int, seed uint64) (*tanner.Graph, error)
}

var constructions = []construction{
	{"regular", []string{"n", "dv", "dc"}, true, "regular:n=8000,dv=3,dc=6,seed=1",
		func(a [3]int64) (int64, int64, int64) { return a[0] * a[1] / max(a[2], 1), a[0], a[0] * a[1] },
		tanner.Progress.Regular},
	{"peg", []string{"n", "m", "dv"}, true, "peg:n=1008,m=504,dv=3,seed=1",
		func(a [3]int64) (int64, int64, int64) { return a[1], a[0], a[0] * a[2] },
		tanner.Progress.PEG},
	{"ira", []string{"n", "m", "dv"}, true, "ira:n=8000,m=4000,dv=3,seed=1",
		func(a [3]int64) (int64, int64, int64) { return a[1], a[0], (a[0]-a[1])*a[2] + 2*a[1] },
		tanner.Progress.IRA},
	{"staircase", []string{"k", "m", "n1"}, true, "staircase:k=1000,m=200,n1=5,seed=1",
		func(a [3]int64) (int64, int64, int64) { return a[1], a[0] + a[1], max(a[0]*a[2], 2*a[1]) + 2*a[1] },
		func(_ tanner.Progress, k, m, n1 int, seed uint64) (*tanner.Graph, error) {
			return tanner.Staircase(k, m, n1, seed)
		}},
	{"storage", []string{"data", "parity"}, false, "storage:data=200,parity=50",
		nil, // at most a million shards, which take little
		func(_ tanner.Progress, k, m, _ int, _ uint64) (*tanner.Graph, error) { return tanner.Storage(k, m) }},
}

// cutSpec returns the construction that spec starts with, and its arguments.
func cutSpec(spec string) (c construction, arguments string, ok bool) {
	name, arguments, found := strings.Cut(spec, ":")
	for _, c := range constructions {
		if found && strings.EqualFold(strings.TrimSpace(name), c.name) {
			return c, arguments, true
		}
	}
	return construction{}, "", false
}

var looksLikeSpec = regexp.MustCompile(`^\w\w+:\w+=`).MatchString

func specExamples() string {
	var examples []string
	for _, c := range constructions {
		examples = append(examples, c.example)
	}
	return strings.Join(examples, " or ")
}

func (rd *reader) construct(c construction, arguments string) (*tanner.Graph, error) {
	if rd.Format != "" {
		return nil, fmt.Errorf("this is a construction, and %s is only for files; leave it out", rd.Option(request.OptionAs))
	}
	if err := cmp.Or(rd.CheckOptions("a construction", 0), rd.CheckValues()); err != nil {
		return nil, err
	}
	a, seed, err := c.parse(arguments)
	if err != nil {
		return nil, fmt.Errorf("%w; write it as %s", err, c.example)
	}
	if c.size != nil {
		// A size past the limits is for the construction to refuse, in its own terms.
		rows, columns, ones := c.size(a)
		if max(rows, columns) <= tanner.MaxBits && ones >= 0 && ones <= tanner.MaxOnes {
			if err := rd.AdmitMatrix(int(rows), int(columns), int(ones), 12*ones+8*(rows+columns)); err != nil {
				return nil, err
			}
		}
	}
	return c.build(rd.progress, int(a[0]), int(a[1]), int(a[2]), seed)
}

// parse returns the values of c's keys, in their order, and the seed.
func (c construction) parse(arguments string) (values [3]int64, seed uint64, err error) {
	given, seed := map[string]bool{}, 1
	for argument := range strings.SplitSeq(arguments, ",") {
		if strings.TrimSpace(argument) == "" {
			continue
		}
		key, text, _ := strings.Cut(argument, "=")
		key = strings.ToLower(strings.TrimSpace(key))
		isSeed := c.seeded && key == "seed"
		value, err := strconv.ParseUint(strings.TrimSpace(text), 10, 64)
		switch {
		case !isSeed && !slices.Contains(c.keys, key):
			return values, 0, fmt.Errorf("%s has no parameter %s", c.name, request.Quote(key))
		case given[key]:
			return values, 0, fmt.Errorf("%s is given twice", key)
		case !isSeed && value > math.MaxInt32:
			return values, 0, fmt.Errorf("%s is %s, far past the limit of %d columns", key, request.Quote(text), tanner.MaxBits)
		case err != nil:
			return values, 0, fmt.Errorf("%s is %s, which is not a whole number from 0 to 2⁶⁴−1", key, request.Quote(text))
		case isSeed:
			seed = value
		default:
			values[slices.Index(c.keys, key)] = int64(value)
		}
		given[key] = true
	}
	for _, key := range c.keys {
		if !given[key] {
			return values, 0, fmt.Errorf("%s is missing", key)
		}
	}
	return values, seed, nil
}
