module github.com/ldpc/ldpc

// These are floors, which every importer inherits. They follow those of
// reedsolomon; raise one only for something that we need.
go 1.24

require (
	github.com/alecthomas/kong v1.12.1
	github.com/klauspost/cpuid/v2 v2.3.0
	github.com/klauspost/reedsolomon v1.14.2
	github.com/schollz/progressbar/v3 v3.18.0
	github.com/zeebo/xxh3 v1.1.0
	golang.org/x/image v0.24.0
	golang.org/x/sync v0.11.0
	golang.org/x/sys v0.30.0
	golang.org/x/term v0.29.0
	golang.org/x/text v0.22.0
)

require (
	github.com/mitchellh/colorstring v0.0.0-20190213212951-d06e56a500db // indirect
	github.com/rivo/uniseg v0.4.7 // indirect
)
