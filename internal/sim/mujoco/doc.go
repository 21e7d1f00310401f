// Package mujoco is a thin binding of the MuJoCo physics engine's C API, for plants: it gives access to bodies,
// contacts and terrain, which a planner's model in the public fmppi/mujoco has no use for. It is empty
// without the build tag mujoco, for which env.sh sets cgo's flags.
package mujoco
