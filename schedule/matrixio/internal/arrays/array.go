// Package arrays lists the named arrays in the formats that announce themselves.
package arrays

import (
	"bytes"
	"fmt"
	"regexp"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/literal"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

// An Array is a value in a container, which may or may not be H.
type Array struct {
	Name          string // empty if the format holds only one
	Rows, Columns int
	Unusable      string // if it cannot be a matrix, what it is: "a struct"
	Member        bool   // it is inside a struct or cell array

	// Read returns its entries. It may be called only once.
	Read func() (*build.Builder, error)
}

// single returns the opener of a format that holds one array.
func single(read func(*request.Request, []byte) (*build.Builder, error)) func(*request.Request, []byte) ([]Array, error) {
	return func(rq *request.Request, data []byte) ([]Array, error) {
		return []Array{{Read: func() (*build.Builder, error) { return read(rq, data) }}}, nil
	}
}

const (
	maxMemberDepth = 16
	maxParentBytes = 256
)

// memberName names a member as MATLAB does: code.H, codes(2).H or, if field is
// empty, codes{2}. It is the i-th, from 0, of its parent's elements.
func memberName(parent, field string, i, elements int) string {
	parent = parent[:min(len(parent), maxParentBytes)]
	field = field[:min(len(field), maxParentBytes)]
	switch {
	case field == "":
		return fmt.Sprintf("%s{%d}", parent, i+1)
	case elements > 1:
		return fmt.Sprintf("%s(%d).%s", parent, i+1, field)
	}
	return parent + "." + field
}

// A Container is a format that announces itself, and holds arrays. Any other file is searched for literals.
type Container struct {
	Name   string
	Title  string // completes "this is …"
	binary bool
	Starts func([]byte) bool
	Takes  request.OptionSet
	Open   func(*request.Request, []byte) ([]Array, error)
}

// Containers are the formats of this package.
var Containers = []Container{
	{"mat", "a MATLAB file", true, isMat, request.TakesLift | request.TakesVariable, openMatFile},
	{"mtx", "a Matrix Market file", false, headed(marketBanner), request.TakesLift, single(readMarket)},
	{"npy", "a .npy file", true, magic(npyMagic), request.TakesLift, single(readNpy)},
	{"npz", "a .npz file", true, magic("PK\x03\x04"), request.TakesLift | request.TakesVariable, openNpz},
	{"octave", "an Octave text file", false, headed(octaveHeading), request.TakesLift | request.TakesVariable, openOctave},
	{"pchk", "a .pchk file", true, magic(PchkMagic), 0, single(readPchk)},
}

func magic(prefix string) func([]byte) bool {
	return func(data []byte) bool { return hasPrefix(data, prefix) }
}

// headed knows a text by the comments before its first numbers.
func headed(heading *regexp.Regexp) func([]byte) bool {
	return func(decoded []byte) bool {
		head, _ := literal.CutHeading(decoded)
		return heading.Match(head)
	}
}

// ContainerOf returns the binary or text container that is named, or without a
// name the one that starts as data does, or nil.
func ContainerOf(name string, data []byte, binary bool) *Container {
	for i, c := range Containers {
		if c.binary == binary && (c.Name == name || name == "" && c.Starts(data)) {
			return &Containers[i]
		}
	}
	return nil
}

func hasPrefix(data []byte, prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
