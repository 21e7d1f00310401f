package quadruped

import (
	"errors"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/study"
)

func init() {
	study.Register(study.Study{
		Name: "quadruped-models", Robot: "quadruped", Seeds: 20, Run: compareModels,
		Summary: "The single-body and the whole-body model side by side, with what samples and the gain are worth",
	})
}

// plainSampler is the best of ten settings without shaping, on one other seed.
var plainSampler = []string{"solver.shaped=false", "solver.gains=false", "solver.whiten=false", "solver.sigma=0.12", "solver.min_ess=0.01", "solver.knots=2", "solver.horizon=14"}

var contenders = []struct {
	name        string
	whole       bool
	assignments []string
}{
	{"Single body", false, nil},
	{"Whole body, no samples", true, []string{"solver.samples=0"}},
	{"Whole body, K = 1", true, []string{"solver.samples=1", "solver.whiten=false", "solver.antithetic=false"}},
	{"Whole body, K = 128", true, []string{"solver.samples=128"}},
	{"Whole body, K = 1024", true, []string{"solver.samples=1024"}},
	{"Plain sampler, K = 1", true, slices.Concat(plainSampler, []string{"solver.samples=1", "solver.antithetic=false"})},
	{"Plain sampler, K = 128", true, slices.Concat(plainSampler, []string{"solver.samples=128"})},
	{"Plain sampler, K = 1024", true, slices.Concat(plainSampler, []string{"solver.samples=1024"})},
	{"No F", true, []string{"solver.gains=false"}},
	{"Sampled F, K = 256", true, []string{"solver.samples=256", "solver.guard_gain=false"}},
	{"20 Hz", true, []string{"rate=20"}},
	{"20 Hz, no F", true, []string{"rate=20", "solver.gains=false"}},
}

// modelTrial has the errors of the tasks that measure one, and says of each task whether it was done.
type modelTrial struct {
	rough, run, three                       Errors
	trotted, ran, sprinted, caught, onThree bool
	lowBox, highBox                         bool
}

func compareModels(c *study.Context) (*study.Report, error) {
	table := study.Table{Title: "A Go2 whose torques act 4 ms late", Columns: []string{
		"Controller", "Rough: up", "velocity, mm/s", "yaw rate, mrad/s", "2.5 m/s: up", "velocity, mm/s", "3 m/s: up",
		"4 m/s push: up", "20 cm box", "24 cm box", "Three legs: up", "velocity, mm/s",
	}}
	c.Expect(len(contenders))
	for _, contender := range contenders {
		setup := c.Setup.WithDefaults("sim.lockstep.command_delay=0.004").WithDefaultFile("go2.yaml")
		if contender.whole {
			setup = setup.WithDefaultFile(wholeBodyFile)
		}
		batch, err := study.Trials(c, contender.name, func(seed uint64) (modelTrial, error) { return tryModel(setup.With(contender.assignments...), seed) })
		if err != nil {
			return nil, err
		}
		row := []any{contender.name}
		// task adds how often a task was done, and the errors of those times.
		task := func(done func(modelTrial) bool, errors ...func(modelTrial) float64) {
			row = append(row, study.CountOf(batch, done))
			for _, value := range errors {
				row = append(row, study.MeanOf(slices.DeleteFunc(slices.Clone(batch), func(t modelTrial) bool { return !done(t) }), value))
			}
		}
		task(func(t modelTrial) bool { return t.trotted }, func(t modelTrial) float64 { return 1e3 * t.rough.Velocity }, func(t modelTrial) float64 { return 1e3 * t.rough.YawRate })
		task(func(t modelTrial) bool { return t.ran }, func(t modelTrial) float64 { return 1e3 * t.run.Velocity })
		task(func(t modelTrial) bool { return t.sprinted })
		task(func(t modelTrial) bool { return t.caught })
		task(func(t modelTrial) bool { return t.lowBox })
		task(func(t modelTrial) bool { return t.highBox })
		task(func(t modelTrial) bool { return t.onThree }, func(t modelTrial) float64 { return 1e3 * t.three.Velocity })
		table.Add(row...)
	}
	return &study.Report{Tables: []study.Table{table}, Notes: []string{
		"Errors are mean absolute ones, of the trials in which the robot stayed up. The rows from the plain sampler on are of the whole-body model.",
	}}, nil
}

func tryModel(setup sim.Setup, seed uint64) (t modelTrial, err error) {
	// try returns whether the robot stayed up and did what a script asks, and its errors from the time that the script returns.
	try := func(task func(o *Operator) (since float64, met bool), defaults ...string) (bool, Errors) {
		o, fault := NewOperator(setup.WithDefaults(defaults...), seed)
		if err = errors.Join(err, fault); fault != nil {
			return false, Errors{}
		}
		defer o.Close()
		since, met := task(o)
		err = errors.Join(err, o.err)
		return met && !o.Fell, o.Errors(since)
	}
	steady := func(speed float64) func(o *Operator) (float64, bool) {
		return func(o *Operator) (float64, bool) {
			o.ramp(0, speed)
			o.Move(speed, 0, 0, 4)
			return o.Time - 3, true
		}
	}
	box := func(o *Operator) (float64, bool) {
		met, _ := crossBox(o, seed)
		return 0, met
	}
	t.trotted, t.rough = try(func(o *Operator) (float64, bool) { o.Wander(seed, trialTime); return 0, true }, rough...)
	t.ran, t.run = try(steady(2.5), "limits.speed=3")
	t.sprinted, _ = try(steady(3), "limits.speed=3")
	t.caught, _ = try(func(o *Operator) (float64, bool) { o.shove(seed, 4); return 0, true })
	t.lowBox, _ = try(box, knownBox(0.2)...)
	t.highBox, _ = try(box, knownBox(0.24)...)
	t.onThree, t.three = try(steady(0.5), "gait.type=three_legs")
	return t, err
}

// shove pushes a trotting robot for 0.2 s from within 30° of one side, at any point of its stride, by what would give it a speed.
func (o *Operator) shove(seed uint64, speed float64) {
	const trot, duration = 0.4, 0.2
	random := o.random(seed)
	sin, cos := math.Sincos(math.Pi * (0.5 + float64(random.IntN(2)) + (random.Float64()-0.5)/3))
	o.Move(trot, 0, 0, 0.6+0.4*random.Float64())
	o.movePushed(trot, spatial.Vec{cos, sin}.Scale(speed*o.settings().Mass/duration), duration)
	o.Move(trot, 0, 0, 2)
}
