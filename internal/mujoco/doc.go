// Package mujoco is a thin binding of the MuJoCo physics engine's C API. All but [ErrMissing] is behind
// the build tag mujoco, for which env.sh sets cgo's flags.
package mujoco

import "errors"

// ErrMissing is what a build without the tag answers when asked for something that needs MuJoCo.
var ErrMissing = errors.New("this build has no MuJoCo: run `make build`, which installs it, then `. ./env.sh`, and use the fmppi that is then on PATH")
