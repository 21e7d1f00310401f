package all

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/mujoco"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/quadrotor"
)

// steadyStart puts a robot where it holds itself up, with little to disturb it.
var steadyStart = map[string][]string{
	// Its noise alone gives rare steps of six times the usual, which would pass for the jump at a change.
	"pendulum":  {"sim.kicks=0", "sim.noise.state=[0, 0]"},
	"quadrotor": append([]string{"sim.start.position=[0, 0, 2]"}, quadrotor.Calm...),
}

// given holds values for the parameters whose declarations suggest none that suits.
var given = map[string]any{
	"command.same_frames": []string{"map"},
	"gait.pace.frequency": 2.4,
	"gait.trot.frequency": 2.0,
	"gait.walk.frequency": 1.25,
	"jump.boxes":          []float64{2, 0, 0.2, 1, 1, 0.2, 0},
	"obstacles.cylinders": []float64{1, 0, 0.2},
	"obstacles.walls":     []float64{-1, -1, -1, 1, 0.05},
	"recorder.directory":  "flights",
	"solver.dt_growth":    1.02, // a tenth more would compound over the horizon
	"safety.command":      []float64{0},
}

func TestEveryWritableParameterChangesInFlight(t *testing.T) {
	for _, robot := range robots.Names() {
		t.Run(robot, func(t *testing.T) {
			f := newFlight(t, sim.NewSetup(robot, steadyStart[robot]...))
			planner, feedback := f.world.Configs.Planner.Values, f.world.Configs.Feedback.Values
			for _, p := range planner.Parameters() {
				f.changeAndRestore(p.Name, p, planner)
			}
			for _, p := range feedback.Parameters() {
				if !inBoth(f.world.Configs, p.Name) {
					f.changeAndRestore("feedback."+p.Name, p, feedback)
				}
			}
		})
	}
}

// A standing quadruped shows a jump in the command best, but has no use for its gait.
func TestEveryGaitSettingChangesInATrot(t *testing.T) {
	f := newFlight(t, sim.NewSetup("quadruped", "gait.idle_stand=false"))
	values := f.world.Configs.Planner.Values
	for _, p := range values.Parameters() {
		if strings.HasPrefix(p.Name, "gait.") {
			f.changeAndRestore(p.Name, p, values)
		}
	}
}

// flight watches the commands of a world.
type flight struct {
	*testing.T
	world *sim.World
	// low and high are the corners of the box in which the robot stays with no change of parameters.
	low, high spatial.Vec

	last     []float64
	lastTime float64
	// step and gap are the greatest change in an input, and time, from one command to the next.
	step, gap float64
	// usualStep is step with no change of parameters.
	usualStep float64
}

func newFlight(t *testing.T, setup sim.Setup) *flight {
	w, err := sim.NewWorld(setup, 1)
	if errors.Is(err, mujoco.ErrMissing) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(w.Close)
	f := &flight{T: t, world: w}
	w.Trace.Period = math.Inf(1)
	w.OnCommand = func(command *robots.Command) sim.Delivery {
		for i, before := range f.last {
			f.step = max(f.step, math.Abs(command.Input[i]-before))
		}
		f.gap = max(f.gap, w.Time-f.lastTime)
		f.last, f.lastTime = append(f.last[:0], command.Input...), w.Time
		return sim.Delivery{}
	}
	w.Run(3)
	f.low, f.high = f.place(), f.place()
	w.OnStep = func() {
		for i, x := range f.place() {
			f.low[i], f.high[i] = min(f.low[i], x), max(f.high[i], x)
		}
	}
	f.usualStep, w.OnStep = f.watch(1), nil
	return f
}

// place is the robot's position, or the first entry of its state.
func (f *flight) place() spatial.Vec {
	if state := f.world.Truth.State; len(state) > 0 {
		return spatial.Vec{state[0]}
	}
	return f.world.Truth.Position
}

func (f *flight) watch(seconds float64) (step float64) {
	f.step, f.gap = 0, 0
	if f.world.RunUntil(seconds, func() bool { return f.world.Feedback.Mode() != wire.Tracking }) {
		f.Fatalf("the mode is %s", f.world.Feedback.Mode())
	}
	return f.step
}

// settle lets the robot recover from a poor setting, so that the next is not blamed for it.
func (f *flight) settle() {
	for i := 0; i < 20 && (f.step > 2*f.usualStep || f.drift() > 0.05); i++ {
		f.watch(0.25)
	}
}

// drift is how far the robot is outside its box.
func (f *flight) drift() float64 {
	outside := f.place()
	for i, x := range outside {
		outside[i] -= spatial.Clamp(x, f.low[i], f.high[i])
	}
	return outside.Norm()
}

func (f *flight) changeAndRestore(name string, p config.Parameter, values config.Values) {
	if hasBody := f.world.Configs.Planner.Link.Sensors().Odometry; p.ReadOnly || !hasBody && strings.Contains(p.Name, ".mount.") {
		return
	}
	original, _ := values.Get(p.Name)
	var refusals []error
	for _, value := range alternatives(p, original) {
		err := f.change(name, value)
		if err == nil {
			if err := f.change(name, original); err != nil {
				f.Fatal(err)
			}
			f.settle()
			return
		}
		refusals = append(refusals, err)
	}
	f.Errorf("%s took no other value; add one to given: %v", name, errors.Join(refusals...))
}

// change sets a parameter. The commands over the next two policies may step no more than they do anyway,
// before or after (a sampler may be rough), give or take 2 % of the greatest input.
func (f *flight) change(name string, value any) error {
	assignment, before := name+"="+config.Format(value), f.step
	if err := f.world.Set(assignment); err != nil {
		return err
	}
	configs, solves := f.world.Configs, f.world.Solves
	atChange := f.watch(2.5 / configs.Planner.Planner.Rate)
	if tick := 1 / configs.Feedback.Feedback.Rate; f.gap > 1.6*tick+1e-9 || f.world.Solves < solves+2 {
		f.Errorf("%s: a gap of %g s between commands, and %d solves in 2.5 periods", assignment, f.gap, f.world.Solves-solves)
	}
	after := f.watch(0.25)
	if allowed := 2*max(f.usualStep, before, after) + 0.02*math.Abs(slices.Max(f.last)); atChange > allowed {
		f.Errorf("%s: the command jumped by %.3g; its steps were %.3g before and %.3g after", assignment, atChange, before, after)
	}
	if drift := f.drift(); drift > 0.5 || f.place()[2] < 0.8*f.low[2] {
		f.Fatalf("%s: the robot is %.3g from where it was, at %.3g", assignment, drift, f.place())
	}
	return nil
}

// alternatives returns values a little off the present one. The first that is accepted is used.
func alternatives(p config.Parameter, value any) []any {
	if other, ok := given[p.Name]; ok {
		return []any{other}
	}
	switch v := value.(type) {
	case bool:
		return []any{!v}
	case int:
		return []any{v + max(v/8, 1), v - 1}
	case float64:
		if v == 0 {
			return []any{0.01, 0.001}
		}
		return []any{1.1 * v, 0.9 * v}
	case string:
		var words []any
		for _, word := range p.OneOf {
			if word != v {
				words = append(words, word)
			}
		}
		return words
	}
	return listAlternatives(p, reflect.ValueOf(value))
}

func listAlternatives(p config.Parameter, list reflect.Value) []any {
	lists := make([][]any, 2)
	for i := range list.Len() {
		entries := alternatives(p, list.Index(i).Interface())
		for j := range min(len(entries), len(lists)) {
			lists[j] = append(lists[j], entries[j])
		}
	}
	var all []any
	for _, entries := range lists {
		if len(entries) > 0 {
			all = append(all, entries)
		}
	}
	return all
}
