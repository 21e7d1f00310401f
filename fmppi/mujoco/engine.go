//go:build mujoco

package mujoco

import (
	"math"
	"runtime"

	engine "github.com/fmppi/fmppi/internal/mujoco"
)

func compile(xml string) (*Simulator, error) { return wrap(engine.New(xml)) }

func load(path string) (*Simulator, error) { return wrap(engine.Load(path)) }

func wrap(sim *engine.Sim, err error) (*Simulator, error) {
	if err != nil {
		return nil, err
	}
	m := &model{sim: sim, longestStep: sim.Timestep()}
	runtime.AddCleanup(m, (*engine.Sim).Close, sim)
	return &Simulator{States: sim.States(), Inputs: len(sim.Controls), Quaternions: sim.Quaternions(), step: m.step}, nil
}

type model struct {
	sim         *engine.Sim
	longestStep float64
}

func (m *model) step(next, state, input []float64, dt float64) {
	const rounding = 1e-6
	steps := max(1, math.Ceil(dt/m.longestStep-rounding))
	copy(next, state)
	copy(m.sim.Controls, input)
	m.sim.SetTimestep(dt / steps)
	m.sim.Advance(next, int(steps))
	if m.sim.Unstable() {
		for i := range next {
			next[i] = math.NaN()
		}
	}
	runtime.KeepAlive(m)
}
