package quadrotor

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

// wantFigure checks that a warning names a parameter, and gives it a value within a share of the true one.
func wantFigure(t *testing.T, text, name string, truth, share float64) {
	t.Helper()
	_, rest, _ := strings.Cut(text, "seems to be ")
	var seems float64
	if _, err := fmt.Sscanf(rest, "%g", &seems); err != nil || !strings.HasPrefix(text, name) || math.Abs(seems/truth-1) > share {
		t.Errorf("got %q, want %s to seem %g", text, name, truth)
	}
}

func TestItFliesOnWrongFiguresAndNamesThem(t *testing.T) {
	slowMotors := "robot.rotors.time_constant=0.06"
	for name, c := range map[string]struct {
		plant  []string
		figure string
		truth  float64
	}{
		"twice the inertia":   {[]string{"sim.inertia_error=1"}, "robot.inertia", 0.03},
		"half the inertia":    {[]string{"sim.inertia_error=-0.5"}, "robot.inertia", 0.0075},
		"twice the lag":       {[]string{slowMotors, "sim.motor_lag=0.12"}, "robot.rotors.time_constant", 0.12},
		"half the lag":        {[]string{slowMotors, "sim.motor_lag=0.03"}, "robot.rotors.time_constant", 0.03},
		"commands 30 ms late": {[]string{"sim.lockstep.command_delay=0.03"}, "robot.rotors.delay", 0.03},
		"a third less thrust": {[]string{"sim.mass_error=0.5"}, "robot.rotors.thrust_constant", 1.4945e-5 / 1.5},
		"odometry 60 ms late": {plant: []string{"sim.lockstep.measurement_delay=0.06"}},
		"a delay that is set": {plant: []string{"robot.rotors.delay=0.04"}},
		"off centre":          {plant: []string{"sim:robot.center_of_mass:=[0.015, -0.01, 0]"}},
		"nothing wrong":       {},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := takeOffTo(t, 2, append(c.plant, "limits.speed=3")...)
			miss, trace := follow(t, w, circleAt(2, 2), 6)
			report := w.Feedback.Diagnostics()
			if t.Logf("%.1f mm, %.2f rad/s, %v", 1e3*miss, trace.RMS(spin), report.Warnings); !(miss < 0.03 && trace.RMS(spin) < 0.7) {
				t.Error("it flies badly")
			}
			if c.figure != "" {
				wantFigure(t, warning(report, "figure_wrong"), c.figure, c.truth, 0.25)
			} else if len(report.Faults()) > 0 {
				t.Error("it finds fault:", report.Faults())
			}
		})
	}
}

func TestTheThrustIsLearnedAsTheBatterySags(t *testing.T) {
	const sag = 0.012
	w := takeOffTo(t, 2, "sim.battery_sag="+fmt.Sprint(sag))
	w.Run(40)
	wantFigure(t, warning(w.Feedback.Diagnostics(), "figure_wrong"), "robot.rotors.thrust_constant", 1.4945e-5*math.Exp(-sag*w.Time), 0.12)
	if off := w.Trace.Since(5).Max(func(s *sim.Sample) float64 { return math.Abs(s.Truth.Position[2] - 2) }); off > 0.02 {
		t.Errorf("its height is off by up to %.3f m", off)
	}
}

// The rocking is chaotic, so rounding decides how soon any one flight is calm.
func TestItBacksOffFromRockingThatItCannotLearnAway(t *testing.T) {
	const flights = 9
	calm := 0
	for seed := range flights {
		w := takeOffTo(t, 3, slices.Concat(racer, []string{"observer.learn=false", "sim.lockstep.command_delay=0.04", fmt.Sprint("solver.seed=", seed)})...)
		noticed := w.RunUntil(3, func() bool { return w.Feedback.Diagnostics().Faults()["oscillation"] > 0 })
		w.Run(6)
		last := w.Trace.Since(w.Time - 2)
		if t.Logf("seed %d: noticed %t, and turns at %.2f rad/s", seed, noticed, last.RMS(spin)); noticed && last.RMS(spin) <= 0.5 {
			calm++
		}
		if noticed && last.Max(distanceFrom(spatial.Vec{2: 3})) > 0.1 {
			t.Errorf("seed %d: it is at %.2f", seed, w.Truth.Position)
		}
	}
	if calm <= flights/2 {
		t.Errorf("it noticed and grew calm in %d of %d flights", calm, flights)
	}
}

func TestADelayThatBeginsInFlightIsLearned(t *testing.T) {
	w := takeOffTo(t, 5)
	w.Run(4)
	w.Configs.Sim.CommandDelay = 0.05
	w.Run(8)
	wantFigure(t, warning(w.Feedback.Diagnostics(), "figure_wrong"), "robot.rotors.delay", 0.05, 0.25)
	if miss := w.Trace.Since(w.Time - 3).RMS(distanceFrom(spatial.Vec{2: 5})); miss > 0.03 {
		t.Errorf("it hovers within %.3f m", miss)
	}
}

func TestALongHoverTeachesNothingFalse(t *testing.T) {
	w := takeOffTo(t, 2)
	w.Run(90)
	early, late := w.Trace.Since(5), w.Trace.Since(w.Time-30)
	early.Samples = early.Samples[:len(late.Samples)]
	if miss := distanceFrom(spatial.Vec{2: 2}); late.RMS(miss) > 1.2*early.RMS(miss) || len(w.Feedback.Diagnostics().Faults()) > 0 {
		t.Errorf("it is off by %.4f m at first and %.4f m at last, with %v", early.RMS(miss), late.RMS(miss), w.Feedback.Diagnostics().Faults())
	}
}

func TestItRightsItselfFromAnyAttitude(t *testing.T) {
	for _, airframe := range []string{"quadrotor.yaml", "airframes/x500.yaml", "airframes/crazyflie.yaml"} {
		for _, turn := range []spatial.Vec{{1.7, 0, 0}, {-1.6, 1.8, 0.4}, {0, math.Pi, 0}} {
			w, goal := must.Value(sim.NewWorld(sim.NewSetup("quadrotor", "sim.start.position=[0, 0, 20]").WithFile(airframe), 1)), spatial.Vec{2: 20}
			must.Succeed(t, w.GoTo(goal, 0))
			w.Run(1.5)
			Of(w).attitude = spatial.FromRotationVector(turn)
			w.Run(5)
			if fall := w.Trace.Max(func(s *sim.Sample) float64 { return 20 - s.Truth.Position[2] }); fall > 2.5 || goal.Sub(w.Truth.Position).Norm() > 0.1 {
				t.Errorf("%s, turned by %v: it falls %.1f m, and ends at %.2f", airframe, turn, fall, w.Truth.Position)
			}
		}
	}
}
