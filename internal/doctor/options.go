package doctor

import (
	"fmt"
	"path"
	"regexp"
)

// Options are the user's.
type Options struct {
	// Namespace chooses the controllers to examine. Empty stands for all.
	Namespace string
	// Seconds is the least time to watch.
	Seconds float64
}

// The default of Options.Seconds, and the help for it.
const (
	DefaultSeconds = 4
	SecondsUsage   = "watch for this many `SECONDS`, and longer if discovery or a problem needs it"
)

var validNamespace = regexp.MustCompile(`^(/|/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*/?)?$`)

// Check says what is wrong with the options, in the words of the command line.
func (o Options) Check() error {
	const shortest, longest = 1, 600
	if !(o.Seconds >= shortest && o.Seconds <= longest) {
		return fmt.Errorf("--seconds is %g, and must be from %d to %d", o.Seconds, shortest, longest)
	}
	if !validNamespace.MatchString(o.Namespace) {
		return fmt.Errorf("--namespace is %q, and must be a ROS 2 namespace such as /uav1", o.Namespace)
	}
	return nil
}

func (o Options) chooses(node string) bool {
	return o.Namespace == "" || path.Join("/", o.Namespace) == path.Dir(node)
}
