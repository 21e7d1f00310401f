// Package layout holds the test that imports point one way: nodes and cmd → internal → robots → fmppi → expr.
package layout

// Patterns are folders of this module, or import paths of others. "a/..." is a and all under it, and * is any
// one name. In a rule's forbid and allow, {robot} is the robot that the importing folder belongs to.
type rule struct {
	why string
	// The rule binds the folders in from, other than those in except.
	from, except []string
	// They may not import what is in forbid, unless it is in allow. The standard library is always allowed.
	forbid, allow []string
	// testsExempt frees _test.go files from the rule.
	testsExempt bool
}

const anything, robotFile = "*/...", "fmppi/rigid/robotfile"

var rules = []rule{
	{
		why:  "the public packages stand alone",
		from: []string{"fmppi/..."}, except: []string{robotFile}, forbid: []string{"internal/...", "nodes/...", "cmd/...", "bench/..."},
	},
	{
		why:  "robotfile is only the public face of the importer's readers",
		from: []string{robotFile}, forbid: []string{anything}, allow: []string{"fmppi/rigid", "internal/importer"}, testsExempt: true,
	},
	{
		why:  "the method knows no robot, no ROS and no YAML",
		from: []string{"fmppi/..."}, except: []string{"fmppi/robots/...", robotFile},
		forbid: []string{anything}, allow: []string{"fmppi/...", "gonum.org/v1/gonum/...", "golang.org/x/sys/..."},
	},
	{
		why:  "the method knows no robot, no ROS and no YAML",
		from: []string{"fmppi/..."}, except: []string{"fmppi/robots/..."}, forbid: []string{"fmppi/robots/..."},
	},
	{
		why:  "what models are written in does not depend on the solver",
		from: []string{"fmppi/*/..."}, except: []string{"fmppi/robots/..."}, forbid: []string{"fmppi"}, testsExempt: true,
	},
	{
		why:  "expr needs only its graph",
		from: []string{"fmppi/expr/..."}, forbid: []string{anything}, allow: []string{"fmppi/internal/graph"}, testsExempt: true,
	},
	{
		why:  "a built-in robot imports only what a user's robot can",
		from: []string{"fmppi/robots/..."}, forbid: []string{"fmppi/internal/...", "fmppi/*/internal/..."},
	},
	{
		why:  "a robot is one folder, which neither the plug-in interface nor another robot depends on",
		from: []string{"fmppi/robots/..."}, forbid: []string{"fmppi/robots/*/..."}, allow: []string{"fmppi/robots/{robot}/..."},
	},
	{
		why:  "the libraries do not depend on the programs that use them",
		from: []string{"internal/..."}, forbid: []string{"nodes/...", "cmd/...", "bench/..."},
	},
	{
		why:  "only the registry tells one link from another",
		from: []string{anything}, except: []string{"internal/link/registry"},
		forbid: []string{"internal/link/*/..."}, allow: []string{"internal/link/registry"},
	},
	{
		why:  "a link converts messages, and knows no control law",
		from: []string{"internal/link/..."}, forbid: []string{"internal/loop/...", "internal/sim/..."},
		allow: []string{"internal/loop/sensing"}, testsExempt: true,
	},
	{
		why:  "the loops know neither ROS 2's messages nor the simulator",
		from: []string{"internal/loop/...", "internal/recorder"}, forbid: []string{"internal/msg", "internal/sim/..."}, testsExempt: true,
	},
	{
		why:  "the two loops meet only in package wire",
		from: []string{"internal/loop/..."}, except: []string{"internal/loop/looptest"},
		forbid: []string{"internal/loop/planning", "internal/loop/feedback"}, testsExempt: true,
	},
	{
		why:  "test helpers stay out of the programs",
		from: []string{anything}, except: []string{"internal/sim/faulttest"},
		forbid: []string{"internal/must", "internal/sim/faulttest", "internal/loop/looptest", "nodes/internal/ros/witness"}, testsExempt: true,
	},
}
