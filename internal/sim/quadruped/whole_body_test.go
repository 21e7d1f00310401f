//go:build mujoco

package quadruped

import (
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/sim"
)

func startWholeBody(t *testing.T, assignments ...string) *Operator {
	t.Helper()
	return startWith(t, sim.NewSetup("quadruped", assignments...).WithFile("go2.yaml").WithFile(wholeBodyFile))
}

// The plan's joint angles, 40 ms ahead, are compared with those that MuJoCo then has.
func TestAWholeBodyPlanForeseesTheLegs(t *testing.T) {
	const ahead, firstJoint = 0.04, 7
	type forecast struct {
		due           float64
		planned, from []float64
	}
	o := startWholeBody(t)
	o.Move(1, 0, 0.3, 1.5)
	var waiting []forecast
	o.OnPolicy = func(p *wire.Policy) sim.Delivery {
		state := make([]float64, p.Law.States)
		p.Law.SetpointAt(state, ahead)
		waiting = append(waiting, forecast{p.Stamp + ahead, state[firstJoint:], slices.Clone(o.Truth.JointPositions)})
		return sim.Delivery{}
	}
	var missed, moved float64
	o.OnStep = func() {
		for ; len(waiting) > 0 && waiting[0].due < o.Now()+1e-6; waiting = waiting[1:] {
			for j, angle := range o.Truth.JointPositions {
				missed, moved = missed+math.Abs(angle-waiting[0].planned[j]), moved+math.Abs(angle-waiting[0].from[j])
			}
		}
	}
	o.Move(1, 0, 0.3, 1)
	t.Logf("the plans miss %.0f %% of the joints' motion", 100*missed/moved)
	if wantFollowed(t, o, 0.06); !(missed < moved/3) {
		t.Errorf("the joints moved by %.1f rad in all, and the plans missed by %.1f", moved, missed)
	}
}

func TestTheWholeBodyModelRisesTrotsAndSettles(t *testing.T) {
	o := startWholeBody(t, "sim.start.posture=lying", "sim.motors=targets")
	shift, heading := spatial.Vec{1e4, -1e4, 500}, spatial.FromEuler(0, 0, 3)
	o.OnReading = func(r *sensing.Reading) sim.Delivery {
		r.Odometry.Position, r.Odometry.Orientation = heading.Rotate(r.Odometry.Position).Add(shift), heading.Mul(r.Odometry.Orientation)
		return sim.Delivery{}
	}
	o.keepError(o.Order(robots.Order{Kind: robots.Rise}))
	o.Run(3.5)
	wantStanding(t, o)
	o.Move(0.5, 0.2, 0.5, 2)
	wantFollowed(t, o, 0.06)
	shift, heading = shift.Add(spatial.Vec{5, -3, 2}), spatial.FromEuler(0, 0, 1)
	o.Move(0.5, 0.2, 0.5, 2)
	wantFollowed(t, o, 0.06)
	o.keepError(o.Order(robots.Order{Kind: robots.Settle}))
	if o.Run(4); !Of(o.World).Down() || o.Trace.Max((*sim.Sample).Tilt) > 0.3 {
		t.Errorf("height %.3f m, greatest tilt %.2f rad", o.Truth.Position[2], o.Trace.Max((*sim.Sample).Tilt))
	}
}

func TestTheRobotStandsWithoutItsWholeBodyPlanner(t *testing.T) {
	for gait, speed := range map[string]float64{"trot": 2, "three_legs": 0.4} {
		t.Run(gait, func(t *testing.T) {
			t.Parallel()
			o := startWholeBody(t, "limits.speed=2", "gait.type="+gait)
			o.ramp(0, speed)
			o.Move(speed, 0, 0, 1)
			o.KillPlanner()
			if o.Wait(4); o.Fell || !standing(o.World) {
				t.Errorf("fell: %v, errors %+v", o.Fell, o.Errors(o.Time-1))
			}
		})
	}
}
