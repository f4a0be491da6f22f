package main

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// between lists the columns of ranges, each given by its first and last.
func between(ends ...int) (columns []int) {
	for pair := range slices.Chunk(ends, 2) {
		for column := pair[0]; column <= pair[1]; column++ {
			columns = append(columns, column)
		}
	}
	return columns
}

func TestShortenedAndPuncturedWords(t *testing.T) {
	const code = "ira:n=120,m=60,dv=3,seed=1"
	r := rand.New(rand.NewPCG(1, 0))
	var whole []string
	for range 80 {
		whole = append(whole, fmt.Sprintf("%050b0000000000", r.Uint64()>>14))
	}
	codewords := strings.Fields(stdoutOf(t, stored("text", whole), "encode", code, "--format", "text"))
	sent := pick(codewords, between(3, 49, 60, 99, 101, 109))
	messages := pick(whole, between(0, 49))
	flags := []string{code, "--shorten", "50-59", "--puncture", "110-119, 0-2", "--puncture", "100"}
	expectRoundTrip(t, flags, nil, sent, messages)

	wrapped := pick(codewords, between(100, 119, 3, 49, 60, 104))
	expectRoundTrip(t, []string{code, "--shorten", "50-59", "--send", "100-119", "--send", "3-104"}, nil, wrapped, messages)

	flags = append(flags, "--format", "text")
	if got := stdoutOf(t, messages[0]+strings.Repeat(" -1", 10), append([]string{"encode"}, flags...)...); got != sent[0]+"\n" {
		t.Errorf("with fillers, encode gave %s", got)
	}
	if got := stdoutOf(t, sent[0][:47]+strings.Repeat(" NULL ", 10)+sent[0][47:], append([]string{"extract"}, flags...)...); got != messages[0]+"\n" {
		t.Errorf("with fillers, extract gave %s", got)
	}
	damaged := []byte(sent[1])
	damaged[20] ^= 1
	if got := runLdpc(t, sent[0]+"\n"+string(damaged), append([]string{"check"}, flags...)...); got.code != 1 || got.stdout != "1\n" {
		t.Errorf("check of a damaged word: %+v", got)
	}
}

func TestRateMistakes(t *testing.T) {
	h := writeTemp(t, "h.txt", hamming)
	for args, want := range map[string]string{
		"encode --puncture 5-7":                "--puncture 5-7 is outside the code: its columns run from 0 to 6",
		"check --shorten 0-99999999999":        "is outside the code",
		"check --puncture 3-1":                 "ends before it starts",
		"encode --puncture 1:3":                `"1:3" is not a column or a range`,
		"encode --puncture=":                   "--puncture",
		"encode --puncture 1,":                 `"" is not a column or a range`,
		"encode --shorten 0-1 --puncture 1-2":  "--shorten 0-1 and --puncture 1-2 overlap at column 1",
		"check --puncture 2,0-4":               "--puncture 0-4 and --puncture 2 overlap",
		"encode --shorten 3-4":                 "shortened column 4 is a parity bit",
		"check --send 6,0-7":                   "--send 0-7 is outside the code",
		"encode --send 6,0-4 --puncture 4":     "column 4 is both sent and punctured",
		"encode --send 1 --shorten 1":          "nothing is left to send",
		"extract --send 6,6,6,6":               "do not determine the message",
		"encode --random 0":                    "--random is 0",
		"encode --random 2 -i h":               "--random makes the messages",
		"encode --seed 2":                      "--seed goes with --random",
		"encode --puncture-qc":                 "CODE has none",
		"extract --puncture 0,4,5":             "do not determine the message",
		"extract --puncture 0,4,5 --unchecked": "do not determine the message",
	} {
		if got := runLdpc(t, "", append(strings.Fields(args), h)...); got.code != 2 || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: %+v, want %q", args, got, want)
		}
	}
	if got := runLdpc(t, "1000", "encode", h, "--puncture", "0,4,5", "--format", "text"); got.code != 0 || got.stdout != "0000\n" || !strings.Contains(got.stderr, "do not determine") {
		t.Errorf("encode with too much punctured: %+v", got)
	}
	if got := runLdpc(t, "", "decode", h); got.code != 2 || !strings.Contains(got.stderr, "extract") || !strings.Contains(got.stderr, "repair") {
		t.Errorf("decode: %+v", got)
	}
}

func TestPuncturingLine(t *testing.T) {
	qc := writeTemp(t, "h.qc", "3 1 4\n1 2 0\n0 1 1\n")
	whole := stdoutOf(t, "10110001", "encode", qc, "--format", "text")
	if got := runLdpc(t, "10110001", "encode", qc, "--format", "text", "--puncture-qc"); got.stdout != whole[4:] || got.stderr != "" {
		t.Errorf("%+v, want all but the first four bits of %s", got, whole)
	}
}

func TestAnyFileCanBeEncoded(t *testing.T) {
	const code, file = "ira:n=90,m=45,dv=3,seed=1", "Any file, of any length."
	if got := runLdpc(t, file, "encode", code); got.code != 2 || !strings.Contains(got.stderr, "--format stream --pad") {
		t.Errorf("as packed messages: %+v", got)
	}
	if got := runLdpc(t, file, "encode", code, "--format", "stream"); got.code != 2 || !strings.Contains(got.stderr, "--pad") {
		t.Errorf("without padding: %+v", got)
	}
	sent := runLdpc(t, file, "encode", code, "--format", "stream", "--pad")
	if sent.code != 0 || len(sent.stdout) != (5*90+7)/8 || !strings.Contains(sent.stderr, "33 zero bits") {
		t.Errorf("192 bits in messages of 45: %+v", sent)
	}
	if got := stdoutOf(t, sent.stdout, "extract", code, "--format", "stream"); got != file+"\x00\x00\x00\x00\x00" {
		t.Errorf("extracted %q", got)
	}
}

// Sionna sends base graph 1 without its first 2Z bits. Its vectors are whole
// codewords, so those of a shortened code and a higher rate can be cut from them.
func TestSionnaVectors(t *testing.T) {
	corpus, _ := corpusIndex(t, "vectors")
	whole := strings.Fields(contentOf(t, filepath.Join(corpus, "vectors", "nr_bg1_z384_sionna.cw")))
	code := []string{filepath.Join(corpus, "files", "nr_bg1_z384.base"), "--lift", "384"}
	cut := func(ends ...int) []string { return pick(whole, between(ends...)) }
	expectRoundTrip(t, append(code, "--puncture", "0-767"), nil, cut(768, 26111), cut(0, 8447))

	whole = slices.DeleteFunc(whole, func(word string) bool { return strings.Contains(word[8000:8448], "1") })
	if len(whole) < 2 {
		t.Fatalf("only %d vectors are zero where the fillers go", len(whole))
	}
	expectRoundTrip(t, append(code, "--shorten", "8000-8447", "--puncture", "0-767,13216-26111"), nil,
		cut(768, 7999, 8448, 13215), cut(0, 7999))

	// Redundancy version 3 starts 56 blocks into the buffer, and 12,000 bits wrap round it.
	expectRoundTrip(t, append(code, "--shorten", "8000-8447", "--send", "22272-26111,768-9375"), nil,
		cut(22272, 26111, 768, 7999, 8448, 9375), cut(0, 7999))
}

func TestRandomMessages(t *testing.T) {
	flags := []string{"ira:n=140,m=70,dv=3,seed=1", "--format", "text"}
	encode := func(more ...string) string { return stdoutOf(t, "", slices.Concat([]string{"encode"}, flags, more)...) }
	messages := strings.Fields(stdoutOf(t, encode("--random", "70000", "--seed", "0"), append([]string{"extract"}, flags...)...))
	// These are the first outputs of SplitMix64 from the seed 0.
	first := fmt.Sprintf("%064b%06b", uint64(0xe220a8397b1dcdaf), uint64(0x6e789e6aa1b965f4)>>58)
	if len(messages) != 70000 || messages[0] != first || !strings.HasPrefix(messages[1], fmt.Sprintf("%064b", uint64(0x06c45d188009454f))) {
		t.Errorf("%d messages, of which the first are %v", len(messages), messages[:2])
	}
	if slices.Sort(messages); len(slices.Compact(messages)) != 70000 {
		t.Error("some messages are the same")
	}
	if encode("--random", "3") != encode("--random", "3", "--seed", "1") {
		t.Error("the default seed is not 1")
	}
}
