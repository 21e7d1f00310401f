package joints

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// flywheels are three joints, each with a link of constant inertia. They are integrated in steps far finer than the ticks.
type flywheels struct {
	truth   Figures
	rates   spatial.Vec
	outside spatial.Vec
	sent    []spatial.Vec
}

const linkInertia, fineStep = 0.02, 1e-4

func (w *flywheels) run(torques spatial.Vec, seconds float64) {
	for range int(math.Round(seconds / fineStep)) {
		w.sent = append(w.sent, torques)
		acting := w.sent[max(len(w.sent)-1-int(math.Round(w.truth.Delay/fineStep)), 0)]
		for j, torque := range acting.Add(w.outside).Sub(w.truth.Losses(w.rates)) {
			w.rates[j] += fineStep * torque / (linkInertia + w.truth.Armature[j])
		}
	}
}

func TestLearnsTheFiguresAndThenFeelsATorque(t *testing.T) {
	for _, c := range []struct{ tick, delay float64 }{{0.002, 0}, {0.002, 0.016}, {0.001, 0.008}, {0.004, 0.024}} {
		random := rand.New(rand.NewPCG(1, 1))
		w := flywheels{truth: Figures{spatial.Vec{0.002, 0.02, 0.04}, spatial.Vec{0.1, 0.5, 0.2}, spatial.Vec{0.2, 0.4, 1}, c.delay}}
		var m Model
		m.Assume(Figures{Armature: spatial.Vec{0.01, 0.01, 0.01}, Damping: spatial.Vec{0.5, 0.1, 1}})
		var last, felt spatial.Vec
		for now := 0.0; now < 6; now += c.tick {
			if now > 5 {
				w.outside = spatial.Vec{1, -2, 3}
			}
			torque := 4*math.Sin(17*now) + 3*math.Sin(41*now) + 2*math.Sin(5*now)
			torques := [legCount]spatial.Vec{{torque, torque, torque}}
			w.run(torques[0], c.tick)
			rates := w.rates.Add(spatial.Vec{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}.Scale(0.03))
			accelerations := rates.Sub(last).Scale(1 / c.tick)
			m.Advance(c.tick, &torques)
			outside := m.Observe(0, rates, accelerations, accelerations.Scale(linkInertia))
			if last, felt = rates, spatial.Mix(felt, outside, c.tick/0.2); now < 5 {
				m.Learn(0, outside, 1)
				m.Refit()
			}
		}
		got, want := m.Figures, w.truth
		if math.Abs(got.Delay-want.Delay) > 0.0021 || got.Armature.Sub(want.Armature).Norm() > 0.003 ||
			got.Damping.Sub(want.Damping).Norm() > 0.08 || got.Friction.Sub(want.Friction).Norm() > 0.2 {
			t.Errorf("with ticks of %g s it learned %.3f, want %.3f", c.tick, got, want)
		}
		if felt.Sub(w.outside).Norm() > 0.2 {
			t.Errorf("with ticks of %g s it felt %.2f, want %.2f", c.tick, felt, w.outside)
		}
	}
}

func TestStillJointsKeepTheAssumedFigures(t *testing.T) {
	var m Model
	assumed := Figures{Damping: spatial.Vec{1, 2, 3}, Delay: 0.006}
	m.Assume(assumed)
	for range 5000 {
		m.Advance(0.002, &[legCount]spatial.Vec{{1, 1, 1}})
		m.Learn(0, m.Observe(0, spatial.Vec{0.1}, spatial.Vec{}, spatial.Vec{}), 1)
		m.Refit()
	}
	if m.Figures != assumed {
		t.Errorf("got %v", m.Figures)
	}
}

func TestIntegralsOfAConstantAcceleration(t *testing.T) {
	var h History
	for range 20 {
		h.Add(0.005, &[legCount]spatial.Vec{1: {10}})
	}
	const seconds = 0.013
	if v, p := h.Integrals(seconds, 1); math.Abs(v[0]-10*seconds) > 1e-12 || math.Abs(p[0]-5*seconds*seconds) > 1e-12 {
		t.Errorf("got %v and %v", v, p)
	}
}
