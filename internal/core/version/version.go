// Package version names the build of lotka that is running.
package version

import "runtime/debug"

// Release is the number of this release.
const Release = "0.1.0"

// String returns the release, followed by the commit if the build knows it.
func String() string {
	info, ok := debug.ReadBuildInfo()
	// In another module's program, the commit would be that module's.
	if !ok || info.Main.Path != "github.com/lotka-sim/lotka" {
		return Release
	}
	var commit, modified string
	for _, setting := range info.Settings {
		switch {
		case setting.Key == "vcs.revision":
			commit = "+" + setting.Value[:min(len(setting.Value), 12)]
		case setting.Key == "vcs.modified" && setting.Value == "true":
			modified = ".modified"
		}
	}
	return Release + commit + modified
}
