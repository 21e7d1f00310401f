//go:build ros

package host

import (
	"errors"
	"fmt"
	"strings"

	"github.com/fmppi/fmppi/internal/config"
)

var errHelp = errors.New("help was asked for")

func usage(role string) string {
	return "usage: " + role + " --ros-args [--params-file FILE]... [-p name:=value]... [-r from:=to]..."
}

// splitArguments takes the parameters out of a command line, and leaves the rest for rcl.
// rcl's own reader refuses files that the tool accepts, and the two must agree.
func splitArguments(role string, args []string) (sources []config.Source, rest []string, err error) {
	forROS := false
	for i := 0; i < len(args); i++ {
		switch arg := args[i]; {
		case arg == "-h" || arg == "--help":
			return nil, nil, errHelp
		case arg == "--ros-args" || arg == "--":
			forROS = arg == "--ros-args"
			rest = append(rest, arg)
		case forROS && (arg == "--params-file" || arg == "-p" || arg == "--param"):
			if i++; i == len(args) {
				return nil, nil, fmt.Errorf("%s needs a value\n%s", arg, usage(role))
			} else if arg == "--params-file" {
				sources = append(sources, config.File(args[i]))
			} else {
				sources = append(sources, config.Assignment(args[i]))
			}
		case forROS || strings.Contains(arg, ":="): // rcl still takes a bare remapping
			rest = append(rest, arg)
		default:
			return nil, nil, fmt.Errorf("unknown argument %s\n%s", arg, usage(role))
		}
	}
	return sources, rest, nil
}
