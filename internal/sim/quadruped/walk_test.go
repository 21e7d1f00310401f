//go:build mujoco

package quadruped

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/sim"
)

func start(t *testing.T, assignments ...string) *Operator {
	t.Helper()
	return startWith(t, sim.NewSetup("quadruped", assignments...))
}

func startWith(t *testing.T, setup sim.Setup) *Operator {
	t.Helper()
	o, err := NewOperator(setup, 1)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(o.Close)
	return o
}

// wantFollowed checks the last second of a run.
func wantFollowed(t *testing.T, o *Operator, tolerance float64) {
	t.Helper()
	if e := o.Errors(o.Time - 1); o.Fell || o.err != nil || e.Velocity > tolerance || e.YawRate > 2*tolerance {
		t.Errorf("after %.1f s: fell %v, error %v, errors %+v", o.Time, o.Fell, o.err, e)
	}
}

func wantStanding(t *testing.T, o *Operator) {
	t.Helper()
	wantFollowed(t, o, 0.02)
	if e := o.Errors(o.Time - 1); e.Height > 0.01 || slices.Contains(o.Command.Contacts, false) {
		t.Errorf("errors %+v, contacts %v", e, o.Command.Contacts)
	}
}

func TestScenarios(t *testing.T) {
	for _, c := range [][2]string{
		{"rough", "quadruped"}, {"stand", "quadruped"}, {"trot", "quadruped"}, {"turn", "quadruped"}, {"slope", "quadruped"},
		{"payload", "quadruped"}, {"gaits", "quadruped"}, {"gaits", "go2"}, {"trot", "go2"}, {"run", "go2"}, {"step", "quadruped"},
		{"sprint", "go2"}, {"jump", "go2"}, {"jump", "quadruped"}, {"three-legs", "go2"},
	} {
		t.Run(c[0]+"/"+c[1], func(t *testing.T) {
			t.Parallel()
			scenario, _ := sim.FindScenario("quadruped-" + c[0])
			outcome, err := scenario.Run(scenario.Setup(sim.Setup{}).WithFile(c[1]+".yaml"), 0)
			if err != nil {
				t.Fatal(err)
			}
			if !outcome.Success {
				t.Error(outcome.Metrics)
			}
		})
	}
}

func TestGainBeatsAFasterPlainPlanner(t *testing.T) {
	base := sim.NewSetup("quadruped", rough...)
	withGain, err := runTrial(base, 0)
	if err != nil {
		t.Fatal(err)
	}
	plain, err := runTrial(base.With("rate=80", "solver.gains=false"), 0)
	if err != nil {
		t.Fatal(err)
	}
	if withGain.fell || withGain.YawRate >= plain.YawRate || withGain.TiltRate >= plain.TiltRate {
		t.Errorf("F-MPPI at 50 Hz: %+v; MPPI at 80 Hz: %+v", withGain, plain)
	}
}

func TestFullStickInEveryGait(t *testing.T) {
	for _, gait := range []string{"walk", "trot", "pace"} {
		t.Run(gait, func(t *testing.T) {
			t.Parallel()
			o := start(t, "gait.type="+gait)
			for _, stick := range []spatial.Vec{{9, 0, 0}, {9, 0, 9}, {-9, 0, 0}, {0, 9, 0}, {0, -9, -9}} {
				o.Move(stick[0], stick[1], stick[2], 2.2)
			}
			if top := o.Trace.Max(func(s *sim.Sample) float64 { return headingVelocity(s).Norm() }); top > 1.35 || top < 0.4 {
				t.Errorf("top speed %.2f m/s", top)
			}
			o.Wait(4) // cmd_vel falls silent
			wantStanding(t, o)
		})
	}
}

func distance(o *Operator, goal robots.Pose) (metres, radians float64) {
	return math.Hypot(o.Truth.Position[0]-goal.Position[0], o.Truth.Position[1]-goal.Position[1]),
		math.Abs(spatial.WrapAngle(yaw(&o.Truth) - goal.Yaw))
}

func TestReachesAGoalThroughAHalfTurnOfYaw(t *testing.T) {
	o, goal := start(t, "sim.start.yaw=2"), robots.Pose{Position: [3]float64{-2, 1, 0}, Yaw: -2}
	o.keepError(o.GoTo(goal.Position, goal.Yaw))
	o.Wait(9)
	wantStanding(t, o)
	if metres, radians := distance(o, goal); metres > 0.05 || radians > 0.05 {
		t.Errorf("%.3f m and %.3f rad from the goal", metres, radians)
	}
}

func TestFollowsATrajectory(t *testing.T) {
	o := start(t)
	o.Wait(0.1)
	circle := func(time float64) robots.Pose {
		return robots.Pose{Position: [3]float64{math.Sin(time / 2), 1 - math.Cos(time/2)}, Yaw: spatial.WrapAngle(time / 2)}
	}
	order, began := robots.Order{Kind: robots.Follow}, o.Time
	for time := 0.0; time < 9; time += 0.25 {
		order.Trajectory = append(order.Trajectory, robots.Waypoint{Time: o.Now() + time, Pose: circle(time)})
	}
	o.keepError(o.Order(order))
	o.Wait(7)
	if metres, radians := distance(o, circle(o.Time-began)); o.Fell || o.err != nil || metres > 0.05 || radians > 0.05 {
		t.Errorf("%.3f m and %.3f rad off; fell %v, error %v", metres, radians, o.Fell, o.err)
	}
}

func TestStepsToCatchAShoveAndComesBack(t *testing.T) {
	o := start(t)
	o.Wait(0.5)
	Of(o.World).SetWrench(spatial.Vec{1: 100}, spatial.Vec{})
	o.Wait(0.2)
	Of(o.World).SetWrench(spatial.Vec{}, spatial.Vec{})
	o.Wait(6)
	wantStanding(t, o)
	if metres, _ := distance(o, robots.Pose{}); metres > 0.05 {
		t.Errorf("%.3f m from where it stood", metres)
	}
}

// Gazebo spawns straight legs, has no armature, and applies torques late.
func TestGetsUpWheneverItIsEnabled(t *testing.T) {
	for _, wait := range []float64{0, 0.1, 0.2, 0.3, 1.5} {
		t.Run(fmt.Sprint(wait), func(t *testing.T) {
			t.Parallel()
			o := start(t, "sim.start.posture=straight", "start_enabled=false", "robot.legs.armature=0",
				"sim.lockstep.command_delay=0.008", "sim.lockstep.measurement_delay=0.004")
			o.Run(wait)
			o.Enable(true)
			o.keepError(o.Order(robots.Order{Kind: robots.Rise}))
			o.Run(2.5)
			o.Move(0.5, 0, 0, 2)
			wantFollowed(t, o, 0.06)
		})
	}
}

func TestLiesDownFromATrotAndRisesAgain(t *testing.T) {
	o := start(t)
	o.Move(0.8, 0, 0, 2)
	o.keepError(o.Order(robots.Order{Kind: robots.Settle}))
	o.Run(5)
	if torque := max(slices.Max(o.Command.Efforts), -slices.Min(o.Command.Efforts)); !Of(o.World).Down() || torque > 1 {
		t.Errorf("height %.3f m, torque %.1f N m", o.Truth.Position[2], torque)
	}
	o.keepError(o.Order(robots.Order{Kind: robots.Rise}))
	o.Run(5)
	wantStanding(t, o)
}

func TestTrotsOnAwkwardMessages(t *testing.T) {
	names := legs.Unitree().Joints
	slices.Reverse(names[:])
	o := start(t, "robot.joints=["+strings.Join(names[:], ",")+"]")
	random, policies := rand.New(rand.NewPCG(3, 3)), 0
	o.OnReading = func(r *sensing.Reading) sim.Delivery {
		j := &r.Joints
		j.Names, j.Positions, j.Velocities = append(j.Names, "neck"), append(j.Positions, 1), j.Velocities[:0]
		random.Shuffle(len(j.Names), func(a, b int) {
			j.Names[a], j.Names[b], j.Positions[a], j.Positions[b] = j.Names[b], j.Names[a], j.Positions[b], j.Positions[a]
		})
		r.Odometry.Position = spatial.Vec{1e4, -1e4, 500}.Add(r.Odometry.Position)
		return sim.Delivery{}
	}
	o.OnPolicy = func(*wire.Policy) sim.Delivery {
		policies++
		return sim.Delivery{Drop: policies%5 == 0}
	}
	o.Move(0.6, 0, 0, 3)
	wantFollowed(t, o, 0.05)
}

func TestTrotsThroughJumpsOfTheEstimator(t *testing.T) {
	o := start(t)
	var shift spatial.Vec
	heading := spatial.Identity()
	o.OnReading = func(r *sensing.Reading) sim.Delivery {
		r.Odometry.Position, r.Odometry.Orientation = heading.Rotate(r.Odometry.Position).Add(shift), heading.Mul(r.Odometry.Orientation)
		return sim.Delivery{}
	}
	for _, jump := range [][4]float64{{}, {0.2, 0, 0.1, 0}, {0, 0.1, -0.1, 0.2}, {5, -3, 2, 2}} {
		shift, heading = spatial.Vec(jump[:]), spatial.FromEuler(0, 0, jump[3])
		o.Move(0.5, 0, 0, 1.93)
		wantFollowed(t, o, 0.06)
	}
}

// nudged returns another value near this one.
func nudged(value any, choices []string) any {
	switch v := value.(type) {
	case bool:
		return !v
	case int:
		return v + 1
	case float64:
		if v == 0 {
			return 0.01
		}
		return 1.05 * v
	case []float64:
		var all []float64
		for _, entry := range v {
			all = append(all, 1.05*entry)
		}
		return all
	case string:
		if len(choices) > 0 {
			return choices[(slices.Index(choices, v)+1)%len(choices)]
		}
	}
	return value
}

// derived has usual values of the parameters for which zero means that the robot works one out.
var derived = map[string]float64{
	"gait.walk.frequency": 1.25, "gait.trot.frequency": 2, "gait.pace.frequency": 2.4, "gait.swing.stiffness": 500, "gait.swing.damping": 10,
}

func TestEveryParameterChangesInATrot(t *testing.T) {
	o, changes := start(t), 0
	o.Move(0.3, 0, 0, 1)
	c := o.Configs.Planner
	for _, p := range c.Values.Parameters() {
		// The frame of the twist is a fact about the robot, which does not change with the parameter.
		if p.ReadOnly || p.Name == "odometry.twist_frame" {
			continue
		}
		old, _ := c.Values.Get(p.Name)
		values := []any{nudged(old, p.OneOf)}
		if value, ok := derived[p.Name]; ok {
			values[0] = value
		}
		if _, isSwitch := old.(bool); isSwitch || len(p.OneOf) > 0 {
			values = append(values, old)
		}
		for _, value := range values {
			if err := o.Set(p.Name + "=" + strings.ReplaceAll(fmt.Sprint(value), " ", ",")); err != nil {
				t.Error(err)
			}
			o.Move(0.3, 0, 0, 0.146)
		}
		if e := o.Errors(o.Time - 0.14); o.Fell || e.Velocity > 0.2 || e.Tilt > 0.05 {
			t.Fatalf("after %s: fell %v, errors %+v", p.Name, o.Fell, e)
		}
		changes++
	}
	if changes < 60 {
		t.Errorf("only %d parameters changed", changes)
	}
}
