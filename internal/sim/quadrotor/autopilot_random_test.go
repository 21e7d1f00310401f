package quadrotor

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
)

var pilotSeeds = flag.Uint64("seeds", 6, "number of seeds for the random hand-overs")

// mishaps are all that a pilot, an operator and the nodes may do to a robot in the air, short of disarming it.
func (f *piloted) mishaps(random *rand.Rand) map[string]func() {
	pause := func() { f.Run(sim.Uniform(random, 0, 2)) }
	return map[string]func(){
		"hand over": func() { f.setMode("OFFBOARD") }, "hand over again": func() { f.Enable(true); f.Run(0.5); f.setMode("OFFBOARD") },
		"take back": func() { f.setMode("POSCTL") },
		"disable":   func() { f.Enable(false) }, "enable": func() { f.Enable(true) },
		"goal": func() {
			_ = f.GoTo([3]float64{sim.Uniform(random, -5, 5), sim.Uniform(random, -5, 5), sim.Uniform(random, 27, 33)}, 3*random.NormFloat64()) // or a refusal
		},
		"restart the feedback node": func() { f.RestartFeedback(); pause(); f.Enable(true) },
		"restart the planner":       func() { f.KillPlanner(); pause(); must.Succeed(f.t, f.RestartPlanner()) },
		"lose the state":            func() { f.silent = []string{"mavros/state", "mavros/ext"}; pause(); pause(); f.silent = nil },
		"lose the setpoints":        func() { f.silent = []string{"mavros/setpoint_raw/att"}; f.Run(random.Float64() / 5); f.silent = nil },
	}
}

func TestNoOrderOfHandOversAndRestartsDropsTheRobot(t *testing.T) {
	for seed := range *pilotSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 1))
			f := newPiloted(t, "sim.start.position=[0, 0, 30]", fmt.Sprint("sim.seed=", seed), fmt.Sprint("sim.autopilot.hover_throttle=", sim.Uniform(random, 0.3, 0.65)))
			f.Run(2)
			mishaps, history, flown := f.mishaps(random), []string{}, 0
			f.OnStep = func() {
				if f.Feedback.Mode().AppliesPolicy() {
					flown++
				}
				if sink, tilt := -f.Truth.Velocity[2], sim.Tilt(spatial.Quat(f.Truth.Attitude)); sink > 3 || tilt > 1.1 {
					t.Fatalf("at %.2f s it sinks at %.1f m/s with a tilt of %.2f rad, after:\n%s", f.Time, sink, tilt, strings.Join(history, "\n"))
				}
			}
			names := slices.Sorted(maps.Keys(mishaps))
			for range 30 {
				name := names[random.IntN(len(names))]
				history = append(history, fmt.Sprintf("%.2f s, %s: %s", f.Time, f.Status().State, name))
				mishaps[name]()
				f.Run([]float64{0, 0.3, 1, 2.5}[random.IntN(4)])
			}
			t.Logf("it flew for %.1f s of %.1f", float64(flown)*f.Configs.Sim.Step, f.Time)
		})
	}
}
