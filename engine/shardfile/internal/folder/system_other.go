//go:build !unix || aix

package folder

import (
	"path/filepath"
	"strings"
)

func openFileLimit() int { return 1024 }

func lock(string) (unlock func(), err error) { return func() {}, nil }

func (f *Folder) device() string { return strings.ToUpper(filepath.VolumeName(f.absolute)) }
