// Package doctor says what is wrong with a running system, from an [Observation] of it. It needs no ROS: the
// program nodes/doctor does the observing.
//
// It keeps no list of topics. The graph says what each node subscribes to, and the node's diagnostics say which of
// those the robot must supply. What a node can judge itself is taken from its faults.
//
// The checks run from causes to effects, and a finding silences the checks whose failure it would explain.
package doctor
