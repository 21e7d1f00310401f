//go:build mujoco

package mujoco

import (
	"math"
	"strings"
	"testing"
)

const ball = `<mujoco><option timestep="0.002"/><worldbody><geom type="plane" size="1 1 1"/>
<body name="ball" pos="0 0 1"><joint name="z" type="slide" axis="0 0 1"/><geom size="0.1" mass="2"/></body>
</worldbody><actuator><motor joint="z"/></actuator></mujoco>`

func newBall(t *testing.T) *Sim {
	sim, err := New(ball)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(sim.Close)
	return sim
}

func TestGroundBearsWeightAndPush(t *testing.T) {
	sim := newBall(t)
	body := sim.Body("ball")
	body.Push([3]float64{2: -5}, [3]float64{})
	for range 1500 {
		sim.Step()
	}
	if force, touches := body.Contact(); !touches || math.Abs(force[2]-(2*9.81+5)) > 1e-3 || sim.Unstable() {
		t.Errorf("contact force %v, touches %v", force, touches)
	}
}

func TestTransitionOfFreeFall(t *testing.T) {
	const dt = 0.002
	derivatives := make([]float64, 6)
	newBall(t).Transition(derivatives[:4], derivatives[4:], 1e-6, true)
	for i, want := range []float64{1, dt, 0, 1, dt * dt / 2, dt / 2} {
		if math.Abs(derivatives[i]-want) > 1e-8 {
			t.Errorf("derivative %d is %g, want %g", i, derivatives[i], want)
		}
	}
}

func TestBadModelNamesTheCause(t *testing.T) {
	for cause, xml := range map[string]string{
		"wheel": "<mujoco><wheel/></mujoco>",
		"knee":  strings.Replace(ball, `joint="z"`, `joint="knee"`, 1),
	} {
		if _, err := New(xml); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want an error that names %s", err, cause)
		}
	}
}

func TestRaysAndGapsAreThoseOfTheShapes(t *testing.T) {
	sim, err := New(strings.Replace(ball, "</worldbody>", `<body name="box" pos="2 0 1"><geom type="box" size="0.5 1 1"/></body></worldbody>`, 1))
	if err != nil {
		t.Fatal(err)
	}
	defer sim.Close()
	sim.Forward()
	from, ball, box := [3]float64{1, 0, 1}, sim.Body("ball"), sim.Body("box")
	got := []float64{sim.Ray(from, [3]float64{2}), sim.Ray(from, [3]float64{-1}), 1 / sim.Ray(from, [3]float64{2: 1}), ball.Gap(box, 5), ball.Gap(box, 1)}
	for i, want := range []float64{0.25, 0.9, 0, 1.4, 1} {
		if math.Abs(got[i]-want) > 1e-6 {
			t.Errorf("length %d is %g, want %g", i, got[i], want)
		}
	}
}
