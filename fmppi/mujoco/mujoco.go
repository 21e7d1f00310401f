// Package mujoco makes a MuJoCo model the dynamics of a problem: the solver samples and differentiates the
// simulator itself. That is far slower than dynamics written in expr, so use few samples and steps.
//
// It needs the build tag mujoco, and MuJoCo's header and library in cgo's flags, which env.sh sets.
// Without the tag it still compiles, and [New] and [Load] return [ErrMissing].
package mujoco

import "errors"

// ErrMissing says that the build has no MuJoCo, and how to get it.
var ErrMissing = errors.New("this build has no MuJoCo: run `make build`, which installs it, then `. ./env.sh`, and use the fmppi that is then on PATH")

// Simulator is an fmppi.Simulator. Its state is qpos, qvel and act, in that order, and its input is ctrl.
// It serves one goroutine at a time, and is freed by the garbage collector.
type Simulator struct {
	// States, Inputs and Quaternions are the values for the fields of fmppi.Problem that have those names.
	States, Inputs int
	Quaternions    []int

	step func(next, state, input []float64, dt float64)
}

// New compiles a model from MJCF text.
func New(xml string) (*Simulator, error) { return compile(xml) }

// Load compiles an MJCF file, with the files and meshes that it names.
func Load(path string) (*Simulator, error) { return load(path) }

// Step writes to next the state after dt seconds, taken in equal steps no longer than the model's timestep.
// Where MuJoCo diverges that is NaN, which takes the weight from the rollout.
func (s *Simulator) Step(next, state, input []float64, dt float64) { s.step(next, state, input, dt) }
