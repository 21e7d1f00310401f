package sim_test

import (
	"math"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/sim"
)

// slider is a robot and its plant: a point whose speed is its input.
type slider struct {
	Weight float64 `param:"cost.position" min:"0"`

	position, speed float64
}

func (s *slider) Model() (*robots.Model, error) {
	return &robots.Model{InputMin: []float64{-5}, InputMax: []float64{5}, Problem: fmppi.Problem{
		States: 1, Inputs: 1,
		Dynamics: func(at fmppi.Stage) []expr.Scalar { return []expr.Scalar{at.State[0].Add(at.Input[0].Mul(at.Dt))} },
		Cost:     func(at fmppi.Stage) expr.Scalar { return at.State[0].Mul(at.State[0]).Scale(s.Weight) },
	}}, nil
}

func (s *slider) NewPlant(uint64) (sim.Plant, error) { return &slider{position: 1}, nil }
func (s *slider) Apply(command *robots.Command)      { s.speed = command.Input[0] }
func (s *slider) Step(dt float64)                    { s.position += dt * s.speed }
func (s *slider) Sense(r *sensing.Reading)           { r.State = append(r.State[:0], s.position) }
func (s *slider) Truth(m *robots.Measurement)        { m.State = append(m.State[:0], s.position) }
func (s *slider) Close()                             {}

func init() {
	robots.Register("slider", func() robots.Robot { return &slider{Weight: 50} })
	sim.RegisterPlant("slider", func() sim.PlantSettings { return &slider{} })
}

func newWorld(t *testing.T, seed uint64, assignments ...string) *sim.World {
	t.Helper()
	w, err := sim.NewWorld(sim.NewSetup("slider", "solver.samples=64", "solver.knots=2").With(assignments...), seed)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(w.Close)
	return w
}

func counter[T any](count *int) sim.Hook[T] {
	return func(*T) sim.Delivery {
		*count++
		return sim.Delivery{}
	}
}

func TestEachPartRunsAtItsRateAndTheLoopCloses(t *testing.T) {
	w := newWorld(t, 1, "rate=66.7", "feedback.rate=200", "sim.rate=400")
	w.Run(1)
	var readings, policies, commands int
	w.OnReading, w.OnPolicy, w.OnCommand = counter[sensing.Reading](&readings), counter[wire.Policy](&policies), counter[robots.Command](&commands)
	w.Run(10)
	if readings != 4000 || math.Abs(float64(policies-667)) > 1 || math.Abs(float64(commands-2000)) > 1 || len(w.Trace.Since(1).Samples) != 2000 {
		t.Errorf("10 s had %d readings, %d policies, %d commands and %d samples", readings, policies, commands, len(w.Trace.Since(1).Samples))
	}
	if math.Abs(w.Truth.State[0]) > 0.1 {
		t.Errorf("the slider is at %g", w.Truth.State[0])
	}
}

func TestOneSeedGivesOneRun(t *testing.T) {
	end := func(seed uint64) float64 {
		w := newWorld(t, seed)
		w.Run(1)
		return w.Truth.State[0]
	}
	if first, again, other := end(1), end(1), end(2); first != again || first == other {
		t.Errorf("seeds 1, 1 and 2 end at %g, %g and %g", first, again, other)
	}
}

func TestDelaysAddUp(t *testing.T) {
	firstCommand := func(hook sim.Hook[wire.Policy], assignments ...string) float64 {
		w := newWorld(t, 1, append([]string{"sim.rate=1000", "feedback.rate=1000", "sim.lockstep.planner_delay=0"}, assignments...)...)
		w.OnPolicy = hook
		w.RunUntil(1, func() bool { return len(w.Command.Input) > 0 })
		return w.Time
	}
	prompt := firstCommand(nil)
	for want, got := range map[float64]float64{
		0.007: firstCommand(nil, "sim.lockstep.planner_delay=0.007"),
		0.02:  firstCommand(nil, "sim.lockstep.planner_delay=0.5"),
		0.03:  firstCommand(nil, "sim.lockstep.command_delay=0.01", "sim.lockstep.measurement_delay=0.02"),
		0.015: firstCommand(func(*wire.Policy) sim.Delivery { return sim.Delivery{Delay: 0.015} }),
		0.04:  firstCommand(func(p *wire.Policy) sim.Delivery { return sim.Delivery{Drop: p.Sequence < 3} }),
	} {
		if math.Abs(got-prompt-want) > 0.0011 {
			t.Errorf("the first command came %g s late, want %g", got-prompt, want)
		}
	}
}

func TestAHookChangesWhatTheLoopsSee(t *testing.T) {
	w := newWorld(t, 1)
	w.OnReading = func(r *sensing.Reading) sim.Delivery {
		r.State[0] -= 3
		return sim.Delivery{}
	}
	if w.Run(5); math.Abs(w.Truth.State[0]-3) > 0.1 {
		t.Errorf("with a sensor that reads 3 too little, the slider is at %g", w.Truth.State[0])
	}
}

func TestThePlannerStopsAndComesBack(t *testing.T) {
	w := newWorld(t, 1)
	for _, act := range []struct {
		name string
		do   func() error
		runs bool
	}{
		{"a freeze", func() error { w.FreezePlanner(true); return nil }, false},
		{"a thaw", func() error { w.FreezePlanner(false); return nil }, true},
		{"a kill", func() error { w.KillPlanner(); return nil }, false},
		{"a restart", w.RestartPlanner, true},
		{"a reset", w.Reset, true},
	} {
		w.Run(0.2)
		before := w.Solves
		if err := act.do(); err != nil {
			t.Fatal(err)
		}
		if w.Run(0.7); (w.Solves > before) != act.runs || (w.Feedback.Mode() == wire.Tracking) != act.runs {
			t.Errorf("after %s there were %d solves, and the mode is %s", act.name, w.Solves-before, w.Feedback.Mode())
		}
	}
	if math.Abs(w.Now()-0.701) > 1e-9 || math.Abs(w.Time-4.5) > 1e-9 {
		t.Errorf("the robot's clock is at %g, and the time at %g", w.Now(), w.Time)
	}
}

func TestSetReachesTheRightLoopsOrNone(t *testing.T) {
	w := newWorld(t, 1)
	if err := w.Set("rate=25", "feedback.rate=100", "cost.position=7", "safety.blend_time=1"); err != nil {
		t.Fatal(err)
	}
	if err := w.Set("rate=30", "feedback.rate=0"); err == nil || !strings.Contains(err.Error(), "rate is 0") {
		t.Errorf("a bad rate gave %v", err)
	}
	var commands int
	w.OnCommand = counter[robots.Command](&commands)
	w.Run(2)
	weight, _ := w.Configs.Feedback.Values.Get("cost.position")
	if w.Solves != 50 || math.Abs(float64(commands-200)) > 1 || weight != 7.0 || w.Configs.Feedback.Feedback.BlendTime != 1 {
		t.Errorf("2 s had %d solves and %d commands, with the weight %v", w.Solves, commands, weight)
	}
}

func TestTraceStatistics(t *testing.T) {
	trace := &sim.Trace{}
	for i, input := range [][]float64{nil, {0, 0}, {3, -4}, {3, -4}} {
		trace.Samples = append(trace.Samples, sim.Sample{Time: float64(i), Command: robots.Command{Input: input}})
	}
	rms, greatest := trace.CommandStep()
	second := func(s *sim.Sample) float64 { return s.Input(1) }
	if rms != 2.5 || greatest != 4 || trace.Since(1).RMS(second) != 4 || trace.Since(0).Max(second) != 0 || !math.IsNaN(trace.Max(second)) {
		t.Errorf("the step is %g and at most %g; the RMS is %g", rms, greatest, trace.Since(1).RMS(second))
	}
}
