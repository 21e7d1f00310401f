package loop_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/bounds"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

var hostileSeed = flag.Uint64("seed", 1, "seed of the hostile inputs")

// adversary sends both loops messages that are sound but for a share of their values, so that they get
// deep enough to do harm. Every so often it changes that share, and which topics are silent.
type adversary struct {
	*rand.Rand
	*fixedRobot
	badShare float64
	silent   [5]bool
	skew     float64
	sent     wire.Policy
	heard    wire.FeedbackState
}

var extremes = []float64{
	0, math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64, -math.MaxFloat64, math.SmallestNonzeroFloat64,
	1e-300, 1, -1, math.Pi, -math.Pi / 2, 60, 600, -1e3, 9e7, 9e11, -9e11, 1e39,
}

func (a *adversary) spoilsNext() bool { return a.Float64() < a.badShare }

func (a *adversary) number(value float64) float64 {
	if !a.spoilsNext() {
		return value
	}
	if a.IntN(2) == 0 {
		return extremes[a.IntN(len(extremes))]
	}
	return value + a.NormFloat64()*math.Pow(10, float64(a.IntN(6)-3))
}

func (a *adversary) spoil(lists ...[]float64) {
	for _, list := range lists {
		for range min(len(list), 4) {
			i := a.IntN(len(list))
			list[i] = a.number(list[i])
		}
	}
}

// resized returns a spoilt copy of a list, which may be of another length.
func (a *adversary) resized(list []float64) []float64 {
	list = slices.Clone(list)
	if a.spoilsNext() {
		list = append(list, 0)[:a.IntN(len(list)+2)]
	}
	a.spoil(list)
	return list
}

func (a *adversary) word(usual string) string {
	if a.spoilsNext() {
		return []string{"", "map", "%s{}", "\xff"}[a.IntN(4)]
	}
	return usual
}

func (a *adversary) changePhase() {
	a.badShare = []float64{0, 0.001, 0.01, 0.1, 0.5}[a.IntN(5)]
	for i := range a.silent {
		a.silent[i] = a.IntN(5) == 0
	}
	// The robot is now somewhere else, in any attitude, for good.
	a.odometry.Position = [3]float64{100 * a.NormFloat64(), 100 * a.NormFloat64(), a.Float64()}
	a.odometry.Orientation = spatial.FromEuler(float64(a.IntN(4))*math.Pi/2, float64(a.IntN(4))*math.Pi/2, a.NormFloat64())
	a.odometry.Linear, a.odometry.Angular = [3]float64{a.number(0), 0, a.NormFloat64()}, [3]float64{a.number(0), a.NormFloat64()}
	for i := range a.joints.Positions {
		a.joints.Positions[i] = float64(a.IntN(3)) * a.NormFloat64()
	}
	switch a.IntN(12) {
	case 0:
		a.now = a.Float64()
	case 1:
		a.now = 1.7e9
	case 2:
		a.skew = float64(a.IntN(3)) * 100 * a.NormFloat64()
	}
}

func (a *adversary) measure() {
	odometry, joints, state := a.odometry, a.joints, a.resized(a.state)
	odometry.Stamp, odometry.Frame = a.number(a.now+a.skew), a.word("odom")
	a.spoil(odometry.Position[:], odometry.Orientation[:], odometry.Linear[:], odometry.Angular[:])
	joints.Stamp, joints.Positions, joints.Velocities = odometry.Stamp, a.resized(joints.Positions), a.resized(joints.Velocities)
	if a.spoilsNext() {
		joints.Names = joints.Names[a.IntN(len(joints.Names)+1):]
	}
	imu := sensing.Imu{Stamp: a.number(a.now + a.skew), Force: spatial.Quat(a.odometry.Orientation).Conj().Rotate(a.imu.Force)}
	a.spoil(imu.Force[:], imu.Rate[:])
	var feet []float64
	if count := a.feedback.Config.Link.Sensors().Feet; count > 0 {
		feet = a.resized(slices.Repeat([]float64{50}, count))
	}
	for _, l := range []*sensing.Sensors{a.feedback.Sensors, a.planner.Sensors} {
		if a.imu.Force[2] != 0 && !a.silent[3] {
			l.Imu(a.now, &imu)
		}
		if !a.silent[4] || a.imu.Force[2] == 0 {
			l.Odometry(a.now, &odometry)
			l.Pose(a.now, &odometry)
		}
		l.State(a.now, state)
		if !a.silent[2] {
			l.FootForces(a.now, feet)
			l.JointState(a.now, &joints)
		}
	}
}

func (a *adversary) sendPolicy() {
	p, time := &a.sent, a.feedback.Sensors.RobotClock.Now()
	sequence := p.Sequence + 1
	p.CopyFrom(&a.policy)
	p.Model, p.Sequence, p.Informed = a.word(p.Model), sequence, !a.spoilsNext()
	p.Stamp, p.Measured, p.Began, p.Period, p.Span = a.number(time), a.number(time), a.number(time), a.number(p.Period), a.number(p.Span)
	p.Reference, p.Law.Gain, p.Law.Hold = a.resized(p.Reference), a.resized(p.Law.Gain), a.number(p.Law.Hold)
	a.spoil(p.Law.Times, p.Law.Input, p.Law.Setpoint)
	if a.spoilsNext() {
		p.Planner, p.Revision, p.Law.States = a.Uint64N(3), a.Uint64(), p.Law.States*a.IntN(3)
	}
	a.feedback.Policy(a.now, p)
}

func (a *adversary) sendFeedbackState() {
	s := a.heard
	s.Stamp, s.PolicyDelay, s.State, s.Report, s.Reference = a.number(s.Stamp), a.number(s.PolicyDelay), a.resized(s.State), a.resized(s.Report), a.resized(s.Reference)
	s.Estimate.Stamp, s.Unfit = a.number(s.Estimate.Stamp), sensing.Unfit{Fault: a.word(s.Unfit.Fault), Found: a.number(0)}
	a.spoil(s.Estimate.Position[:], s.Estimate.Orientation[:], s.Estimate.Linear[:], s.Estimate.Angular[:])
	if a.spoilsNext() {
		s.Mode, s.Planner, s.AtRest = wire.Mode(a.IntN(8)), a.Uint64(), a.IntN(2) == 0
	}
	a.planner.FeedbackState(a.now, &s)
}

func (a *adversary) order() {
	place := func() [3]float64 {
		return [3]float64{a.number(a.NormFloat64()), a.number(a.NormFloat64()), a.number(a.Float64())}
	}
	switch p := a.planner; a.IntN(4) { // a refusal is as good as any other outcome
	case 0:
		_ = p.Orders.GoTo(a.now, &orders.Goal{Frame: a.word(""), Position: place(), Orientation: [4]float64{a.number(0), 3: a.number(1)}})
	case 1:
		points := make([]orders.TrajectoryPoint, a.IntN(4))
		for i := range points {
			points[i] = orders.TrajectoryPoint{After: a.number(float64(i)), Position: place(), Velocity: place(), HasVelocity: a.IntN(2) == 0}
		}
		_ = p.Orders.Follow(a.now, &orders.Trajectory{Stamp: a.number(0), Points: points})
	case 2:
		_ = p.Orders.Avoid(a.now, "", []robots.Obstacle{{From: [2]float64{a.number(0)}, To: [2]float64{a.number(0)}, Radius: a.number(1)}}[a.IntN(2):])
	default:
		_ = p.Orders.Obey(a.now, &robots.Order{Kind: robots.OrderKind(a.IntN(8) - 1), Velocity: place(), YawRate: a.number(0)})
	}
}

// act gives the loops one input.
func (a *adversary) act(t *testing.T) {
	switch choice := a.IntN(2000); {
	case choice == 0:
		if policy := a.planner.Step(a.now); policy != nil {
			if err := a.feedback.Config.CheckPolicy(policy); err != nil {
				t.Fatalf("the planner sent a policy of which %v", err)
			}
			a.policy.CopyFrom(policy)
		}
	case choice == 1:
		a.feedback.Enable(a.now, a.IntN(8) > 0)
	case choice == 2:
		a.feedback.Swap(a.feedback.Config)
		a.feedback.Diagnostics()
	case choice < 40:
		a.order()
	case choice < 200:
		a.sendFeedbackState()
	case choice < 500 && !a.silent[0]:
		a.sendPolicy()
	case !a.silent[1]:
		a.measure()
	default:
		a.feedback.Sensors.Odometry(a.number(a.now), &sensing.Odometry{})
	}
}

// TestHostileInputs gives the loops a quarter of a million inputs for each robot and set of sensors.
func TestHostileInputs(t *testing.T) {
	inputs := 250_000
	if testing.Short() {
		inputs = 20_000
	}
	for _, robot := range robotsAndSensors() {
		t.Run(robot, func(t *testing.T) {
			a := adversary{Rand: rand.New(rand.NewPCG(*hostileSeed, 9)), fixedRobot: newFixedRobot(t, robot)}
			modes := map[wire.Mode]int{}
			for i := range inputs {
				if i%500 == 0 {
					a.changePhase()
				}
				a.now += 0.004 * a.Float64()
				a.act(t)
				now := a.now
				if a.IntN(100) == 0 {
					now = a.number(now)
				}
				command, state := a.feedback.Step(now)
				if command != nil {
					looptest.CheckCommand(t, a.feedback.Config.Model, command)
					modes[state.Mode]++
				}
				if state != nil {
					if a.heard.CopyFrom(state); !a.planner.Config.FitsFeedbackState(state) && bounds.Within(bounds.Largest, state.Stamp) {
						t.Fatalf("the feedback state is %+v", state)
					}
				}
			}
			if min(modes[wire.Tracking], modes[wire.Coasting], modes[wire.Fallback], modes[wire.Stopped]) == 0 || modes[wire.Tracking] < inputs/50 {
				t.Errorf("the inputs did not reach far enough: %v", modes)
			}
		})
	}
}
