package legs

import (
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

func TestSlotsConvertARobotsOwnReadings(t *testing.T) {
	robot, wiring := Aliengo(), Unitree()
	robot.Knees[1] = Forward
	slices.Reverse(wiring.Joints[:]) // calf, thigh and hip of RR, RL, FR and FL
	wiring.Directions = []float64{1, -1, -1, 1, 1, 1, 1, 1, 1, -1, 1, -1}
	wiring.ZeroAngles = []float64{0.5, 0, 0, 0, 2, 0, 0, 0, 0, 0, -1, 0.25}
	slots, err := wiring.Slots(&robot)
	if err != nil {
		t.Fatal(err)
	}
	// Right hips turn outward about −x, and a forward knee's leg bends about −y.
	stance := spatial.Vec{0.125, 0.75, -1.5}
	wantRates := []float64{1.5, 0.75, 0.125, 1.5, -0.75, 0.125, -1.5, 0.75, -0.125, 1.5, 0.75, -0.125}
	wantReadings := []float64{2, 0.75, 0.125, 1.5, 1.25, 0.125, -1.5, 0.75, -0.125, 1.5, -0.25, 0.125}
	rates, readings := make([]float64, 12), make([]float64, 12)
	for leg, name := range Names {
		slots.Put(rates, leg, stance)
		slots.PutAngles(readings, leg, stance)
		if rates, angles := slots.Get(wantRates, leg), slots.Angles(wantReadings, leg); rates != stance || angles != stance {
			t.Errorf("%s has the rates %v and the angles %v, want %v", name, rates, angles, stance)
		}
	}
	if !slices.Equal(rates, wantRates) || !slices.Equal(readings, wantReadings) {
		t.Errorf("rates %v, want %v; readings %v, want %v", rates, wantRates, readings, wantReadings)
	}
	if reading, sign := slots.Reading(2, 1, 0.5); reading != 1.5 || sign != -1 {
		t.Errorf("the rear left thigh reads %g with the sign %g", reading, sign)
	}
}

func TestBadWiringNamesItsParameter(t *testing.T) {
	for cause, spoil := range map[string]func(*Wiring){
		"robot.legs.zero_angles has 3 entries":            func(w *Wiring) { w.ZeroAngles = make([]float64, 3) },
		"robot.legs.directions has 1 entries":             func(w *Wiring) { w.Directions = []float64{1} },
		"robot.legs.directions has 0.5 for RR_calf_joint": func(w *Wiring) { w.Directions = append(slices.Repeat([]float64{-1}, 11), 0.5) },
		`"FL_hip_joint" is empty or repeated`:             func(w *Wiring) { w.Joints[5] = w.Joints[0] },
		"robot.legs.joints has 11 names":                  func(w *Wiring) { w.ByLeg = w.Joints[1:] },
		`robot.legs.joints lacks "FL_hip_joint"`:          func(w *Wiring) { w.ByLeg = append([]string{"other"}, w.Joints[1:]...) },
	} {
		robot, wiring := Aliengo(), Unitree()
		spoil(&wiring)
		if _, err := wiring.Slots(&robot); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error with %q, got %v", cause, err)
		}
	}
}
