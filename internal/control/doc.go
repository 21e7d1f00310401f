// Package control holds the planner's loop and the feedback loop as plain state machines: messages and
// the time go in, and policies or commands come out. The nodes and the simulator drive the same code.
//
// There are two clocks. Every argument named now is the node's own, in seconds, and is 0 only while it has
// not started. Every stamp is on the robot's clock, which is whatever stamps the odometry.
//
// A loop serves one goroutine, except where a method says otherwise. It copies what it keeps of its
// arguments, its results are valid until the next call, and in steady state it allocates nothing.
package control
