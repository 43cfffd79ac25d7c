// Package version tells which freqsql a command was built from.
package version

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// stamped is set by make, through the linker.
var stamped string

// String returns the version and the platform, such as "v1.2.0 (go1.26.2 linux/amd64)".
func String() string {
	info, _ := debug.ReadBuildInfo()
	return fmt.Sprintf("%s (%s %s/%s)", choose(stamped, info), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

func choose(stamped string, info *debug.BuildInfo) string {
	switch {
	case stamped != "":
		return stamped
	case info != nil && info.Main.Version != "" && info.Main.Version != "(devel)":
		return info.Main.Version
	}
	return "devel"
}
