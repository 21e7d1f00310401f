package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/fmppi/fmppi/fmppi/robots"
)

// version is the one in package.xml.
const version = "0.1.0"

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version, and how this program was built",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			about := map[string]any{
				"version": version, "commit": buildSetting("vcs.revision", "unknown"), "go": runtime.Version(), "platform": runtime.GOOS + "/" + runtime.GOARCH,
				"build_tags": buildSetting("-tags", "none"), "robots": robots.Names(),
			}
			return printResult(cmd, about, listing(about, func(value any) string { return fmt.Sprint(value) }))
		},
	}
}

// buildSetting returns what Go recorded of the build, or a stand-in.
func buildSetting(key, otherwise string) string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == key {
				return setting.Value
			}
		}
	}
	return otherwise
}
