// Package ros is the only binding to ROS 2: a thin layer over rcl that keeps to the calls Humble has.
// It needs the build tag ros.
//
// Messages are plain Go structs (package msg). Type support is loaded by name at run time, and its
// introspection data says how to copy a struct to and from C, so nothing is generated. Once slices
// have grown to size, publishing, waiting and receiving allocate no Go memory.
//
// A Node may be used from any goroutine. Each Publisher and Loop belongs to one at a time.
package ros
