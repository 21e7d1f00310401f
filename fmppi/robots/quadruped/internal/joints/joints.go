// Package joints models what lies between a commanded torque and a leg's links: a delay, the motors' inertia, and
// friction. It learns these from legs that swing freely. What it then cannot explain is the doing of the ground.
//
// Every signal passes through the same low-pass filter, so the equations of motion hold between the filtered ones,
// and no acceleration is used raw. Nothing here allocates.
package joints

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

const (
	legCount = 4
	// Smoothing is the filter's time constant, s.
	Smoothing = 0.008
	// creep is the rate over which dry friction changes sign, rad/s.
	creep = 0.5
)

// Figures are those of the hip, thigh and calf joints, which the four legs share.
type Figures struct {
	Armature, Damping, Friction spatial.Vec
	// Delay is from a measurement of the joints until the torques that answer it act, s.
	Delay float64
}

// Losses returns the torques that friction takes at these rates.
func (f *Figures) Losses(rates spatial.Vec) (torques spatial.Vec) {
	for j, rate := range rates {
		torques[j] = f.Damping[j]*rate + f.Friction[j]*direction(rate)
	}
	return torques
}

func direction(rate float64) float64 { return rate / math.Sqrt(rate*rate+creep*creep) }

// Model follows the joints of four legs. Its zero value needs Assume.
type Model struct {
	Figures
	assumed Figures

	sent    History
	torques [legCount]spatial.Vec // as sent, filtered
	share   float64               // of a step that the filter passes at this tick
	dt      float64
	// rigid is the torque that the links alone need, and terms are what armature, damping and friction multiply.
	rigid [legCount]spatial.Vec
	terms [legCount][3]spatial.Vec
	fits  [3]fit
}

// Assume sets the figures that hold until a joint's motion says otherwise.
func (m *Model) Assume(f Figures) {
	if m.assumed = f; m.fits == [3]fit{} {
		m.Figures = f
	}
}

// Advance begins a tick, with the torques that were commanded for the dt seconds since the last.
func (m *Model) Advance(dt float64, torques *[legCount]spatial.Vec) {
	m.dt, m.share = dt, dt/(dt+Smoothing)
	for leg := range torques {
		m.torques[leg] = spatial.Mix(m.torques[leg], torques[leg], m.share)
	}
	m.sent.Add(dt, &m.torques)
}

// Observe takes a leg's motion, and the torques that rigid links would need for it. It returns the torques that
// something outside must have exerted.
func (m *Model) Observe(leg int, rates, accelerations, rigid spatial.Vec) spatial.Vec {
	if m.rigid[leg] = spatial.Mix(m.rigid[leg], rigid, m.share); !spatial.Finite(m.rigid[leg].Norm()) {
		m.rigid[leg] = spatial.Vec{}
	}
	outside := m.rigid[leg].Sub(m.sent.At(m.Delay, leg))
	for j := range outside {
		terms := &m.terms[leg][j]
		*terms = spatial.Mix(*terms, spatial.Vec{accelerations[j], rates[j], direction(rates[j])}, m.share)
		outside[j] += terms.Dot(m.of(j))
	}
	return outside
}

func (f *Figures) of(joint int) spatial.Vec {
	return spatial.Vec{f.Armature[joint], f.Damping[joint], f.Friction[joint]}
}
