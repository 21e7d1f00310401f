// Package loop and those below it hold the planner's loop and the feedback loop as plain state machines:
// messages and the time go in, and policies or commands come out. The nodes and the simulator drive the same
// code. This package has what the two loops share, and the others follow the data:
//
//	sensing   the robot's messages become a measurement
//	orders    the user's messages reach the robot's Task
//	planning  a measurement and the Task become a policy
//	wire      the policy goes to the feedback node, and its state comes back
//	feedback  a measurement and the policy become a command
//
// There are two clocks. Every argument named now is the node's own, in seconds, and is 0 only while it has
// not started. Every stamp is on the robot's clock, which is whatever stamps the odometry.
//
// A loop serves one goroutine, except where a method says otherwise. It copies what it keeps of its
// arguments, its results are valid until the next call, and in steady state it allocates nothing.
package loop
