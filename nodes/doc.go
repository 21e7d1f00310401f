// Package nodes holds the bodies of the planner and feedback nodes, so that a robot of your own runs in
// them without a fork:
//
//	func main() {
//		robots.Register("cartpole", func() robots.Robot { return &CartPole{Mass: 1} })
//		os.Exit(nodes.Planner(os.Args[1:]))
//	}
//
// Build with the tag ros, after `. ./env.sh` or with scripts/cgo.sh sourced.
// A body takes the process over: its signals, its garbage collector and, if asked, its scheduling.
package nodes
