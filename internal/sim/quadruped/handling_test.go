//go:build mujoco

package quadruped

import (
	"math"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/sim"
)

// hands carry the trunk on springs, and watch the joints.
type hands struct {
	*Operator
	place    spatial.Vec
	attitude spatial.Quat
	// stick is a forward speed that cmd_vel goes on asking for.
	stick float64
	// fastest is the top rate of a joint, and work that of the motors, since they were last cleared.
	fastest, work float64
}

func takeHold(o *Operator) *hands {
	return &hands{Operator: o, place: o.Truth.Position, attitude: o.Truth.Attitude}
}

// carry moves the trunk by an offset and a roll, with a grip that changes from one share to another.
func (h *hands) carry(offset spatial.Vec, roll, seconds, fromGrip, toGrip float64) {
	step, mass := h.Configs.Sim.Step, h.settings().Mass
	ticks := int(seconds / step)
	for i := range ticks {
		h.place, h.attitude = h.place.Add(offset.Scale(1/float64(ticks))), h.attitude.Mul(spatial.FromEuler(roll/float64(ticks), 0, 0))
		grip, q := fromGrip+(toGrip-fromGrip)*float64(i+1)/float64(ticks), spatial.Quat(h.Truth.Attitude)
		force := h.place.Sub(h.Truth.Position).Scale(100).Sub(spatial.Vec(h.Truth.Velocity).Scale(18)).Add(spatial.Vec{2: spatial.Gravity})
		torque := q.Conj().Mul(h.attitude).RotationVector().Scale(120).Sub(spatial.Vec(h.Truth.AngularVelocity).Scale(6))
		Of(h.World).SetWrench(force.Scale(grip*mass), q.Rotate(torque).Scale(grip))
		if h.stick != 0 && i%50 == 0 {
			_ = h.Order(robots.Order{Kind: robots.Move, Velocity: [3]float64{h.stick}}) // it may well be refused
		}
		h.Run(step)
		for j, rate := range h.Truth.JointVelocities {
			h.fastest, h.work = max(h.fastest, math.Abs(rate)), h.work+rate*h.Command.Efforts[j]*step
		}
	}
}

func (h *hands) hold(seconds float64) { h.carry(spatial.Vec{}, 0, seconds, 1, 1) }

func wantState(t *testing.T, o *Operator, phase robots.Phase) {
	t.Helper()
	if got, want := o.Status().State, wire.StateOfPhase(phase); got != want {
		t.Fatalf("after %.1f s the state is %s, want %s", o.Time, got, want)
	}
}

func TestHoldsItsLegsWhenLiftedAndStandsWhenSetDown(t *testing.T) {
	o := startGo2(t)
	o.Move(0.3, 0, 0, 1.5)
	h := takeHold(o)
	h.stick = 0.3
	h.carry(spatial.Vec{2: 0.3}, 0, 1, 1, 1)
	h.hold(1)
	kick := h.fastest
	h.fastest = 0
	h.hold(1)
	wantState(t, o, robots.Lifted)
	if kick > 15 || h.fastest > 0.2 {
		t.Errorf("the joints reached %.1f rad/s, and later %.2f", kick, h.fastest)
	}
	h.carry(spatial.Vec{2: -0.3}, 0, 1.5, 1, 1)
	h.carry(spatial.Vec{}, 0, 1, 1, 0)
	h.carry(spatial.Vec{}, 0, 2, 0, 0)
	// The stick has been held all along, and must be let go first.
	wantState(t, o, robots.Standing)
	o.Move(0, 0, 0, 0.2)
	o.Move(0.3, 0, 0, 2)
	wantFollowed(t, o, 0.05)
}

func TestStaysLimpAfterAFallUntilTakeOff(t *testing.T) {
	o := startGo2(t)
	o.Move(0.3, 0, 0, 1)
	h := takeHold(o)
	h.stick = 0.3
	h.carry(spatial.Vec{0, -0.2, -0.1}, 1.7, 0.5, 1, 1)
	h.hold(0.5)
	h.work = 0
	h.carry(spatial.Vec{2: 0.3}, -1.7, 1.5, 1, 1)
	h.carry(spatial.Vec{2: -0.3}, 0, 1, 1, 1)
	h.carry(spatial.Vec{}, 0, 2, 0, 0)
	wantState(t, o, robots.Fallen)
	if h.work > 0 {
		t.Errorf("the motors did %.2f J", h.work)
	}
	o.keepError(o.Order(robots.Order{Kind: robots.Rise}))
	o.Run(8)
	wantState(t, o, robots.Standing)
}

func TestGivesUpWhenItsLegsGiveWay(t *testing.T) {
	o := startGo2(t)
	o.Run(0.5)
	Of(o.World).SetWrench(spatial.Vec{2: -1500}, spatial.Vec{})
	o.Run(3)
	Of(o.World).SetWrench(spatial.Vec{}, spatial.Vec{})
	o.Run(2)
	wantState(t, o, robots.Fallen)
	if torque := max(slices.Max(o.Command.Efforts), -slices.Min(o.Command.Efforts)); torque > 1 {
		t.Errorf("a joint is given %.1f N m", torque)
	}
}

func TestRightsItself(t *testing.T) {
	scenario, _ := sim.FindScenario("quadruped-righting")
	for _, file := range []string{"quadruped.yaml", "go2.yaml"} {
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(3) {
				if outcome, err := scenario.Run(scenario.Setup(sim.Setup{}).WithFile(file), seed); err != nil || !outcome.Success {
					t.Errorf("seed %d: %v, %+v", seed, err, outcome)
				}
			}
		})
	}
}

func TestStopsRolling(t *testing.T) {
	for name, stop := range map[string]func(o *Operator){
		"on land": func(o *Operator) { o.keepError(o.Order(robots.Order{Kind: robots.Settle})) },
		"without its planner": func(o *Operator) {
			o.KillPlanner()
			o.Run(1)
			o.keepError(o.RestartPlanner())
		},
	} {
		t.Run(name, func(t *testing.T) {
			o := startGo2(t, "sim.start.posture=fallen")
			o.Run(1)
			o.keepError(o.Order(robots.Order{Kind: robots.Rise}))
			o.Run(0.3)
			stop(o)
			o.Run(3)
			wantState(t, o, robots.Fallen)
		})
	}
}
