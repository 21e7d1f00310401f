package quadruped

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/sim"
)

// Operator drives a quadruped by cmd_vel and measures how well it follows. Once the robot has fallen, its methods do nothing.
type Operator struct {
	*sim.World
	Fell bool

	orders []order
	// turned is the heading, unwrapped, at the end of the last Move.
	turned float64
	err    error
}

// order is a twist in the heading frame, which held from one time until another.
type order struct {
	from, until float64
	velocity    spatial.Vec
	yawRate     float64
}

// NewOperator starts one. Close it.
func NewOperator(setup sim.Setup, seed uint64) (*Operator, error) {
	w, err := sim.NewWorld(setup.WithDefaults("sim.lockstep.step=0.002"), seed)
	if err != nil {
		return nil, err
	}
	w.Trace.Period = 0.006 // so that the samples do not keep in step with the planner
	return &Operator{World: w}, nil
}

// Move orders a twist for some seconds, ten times a second as a joystick would. No order reaches a killed planner.
func (o *Operator) Move(forward, left, yawRate, seconds float64) {
	next := order{o.Time, o.Time + seconds, spatial.Vec{forward, left, 0}, yawRate}
	o.orders = append(o.orders, next)
	for !o.Fell && next.until-o.Time > o.Configs.Sim.Step {
		if o.Planner != nil {
			o.keepError(o.Order(robots.Order{Kind: robots.Move, Velocity: next.velocity, YawRate: yawRate}))
		}
		before := yaw(&o.Truth)
		o.Wait(min(0.1, next.until-o.Time))
		o.turned += spatial.WrapAngle(yaw(&o.Truth) - before)
	}
}

// movePushed is Move straight ahead, while a force acts on the trunk.
func (o *Operator) movePushed(forward float64, force spatial.Vec, seconds float64) {
	Of(o.World).SetWrench(force, spatial.Vec{})
	o.Move(forward, 0, 0, seconds)
	Of(o.World).SetWrench(spatial.Vec{}, spatial.Vec{})
}

// random is the source of a script's own choices.
func (o *Operator) random(seed uint64) *rand.Rand {
	return rand.New(rand.NewPCG(seed+uint64(o.Configs.Sim.Seed), 4))
}

// Wait lets time pass with no new order.
func (o *Operator) Wait(seconds float64) {
	o.Fell = o.Fell || o.RunUntil(seconds, o.down)
}

// down also counts a robot that has dropped its orders, because its legs gave way or it flew too high.
func (o *Operator) down() bool {
	state := o.Status().State
	return Of(o.World).Down() || state == wire.StateOfPhase(robots.Fallen) || state == wire.StateOfPhase(robots.Lifted)
}

// keepError keeps the first error of a script.
func (o *Operator) keepError(err error) { o.err = cmp.Or(o.err, err) }

func yaw(m *robots.Measurement) float64 { return spatial.Quat(m.Attitude).Yaw() }

// ordered returns the twist asked for at a time.
func (o *Operator) ordered(time float64) order {
	for _, order := range o.orders {
		if time > order.from && time <= order.until {
			return order
		}
	}
	return order{}
}

// headingVelocity is the trunk's true velocity on the ground plan of the heading frame.
func headingVelocity(s *sim.Sample) spatial.Vec {
	return spatial.FromEuler(0, 0, -yaw(&s.Truth)).Rotate(spatial.Vec{s.Truth.Velocity[0], s.Truth.Velocity[1]})
}

func yawRate(s *sim.Sample) float64 {
	return spatial.Quat(s.Truth.Attitude).Rotate(s.Truth.AngularVelocity)[2]
}

// Errors are means over time of the size of the error in the true state, unfiltered. Speeding up counts as error.
type Errors struct {
	Velocity float64 // on the ground plan, m/s
	YawRate  float64 // rad/s
	// Height is from robot.stance_height over the ground's mean round the feet, m.
	Height float64
	// Tilt is the angle between the trunk's z and the normal of the ground's mean plane round the feet, rad.
	Tilt float64
	// TiltRate is the size of the roll and pitch rates, rad/s.
	TiltRate float64
}

// Errors returns those since a time.
func (o *Operator) Errors(since float64) (e Errors) {
	samples := o.Trace.Since(since).Samples
	share := 1 / float64(len(samples))
	for i := range samples {
		s := &samples[i]
		order := o.ordered(s.Time)
		height, normal := o.overGround(s)
		e.Velocity += share * headingVelocity(s).Sub(order.velocity).Norm()
		e.YawRate += share * math.Abs(yawRate(s)-order.yawRate)
		e.Height += share * math.Abs(height-o.settings().StanceHeight)
		e.Tilt += share * math.Acos(min(1, spatial.Quat(s.Truth.Attitude).Rotate(spatial.Vec{2: 1}).Dot(normal)))
		e.TiltRate += share * math.Hypot(s.Truth.AngularVelocity[0], s.Truth.AngularVelocity[1])
	}
	return e
}

func (o *Operator) settings() *Settings {
	settings, _ := o.Configs.Sim.Plant.(*Settings)
	return settings
}

// overGround returns the trunk's height over the plane through the terrain under the thighs, and that plane's normal.
func (o *Operator) overGround(s *sim.Sample) (height float64, normal spatial.Vec) {
	robot, heading := o.settings(), spatial.FromEuler(0, 0, yaw(&s.Truth))
	var corners [4]spatial.Vec
	for leg := range corners {
		corners[leg] = heading.Rotate(robot.Thigh(leg)).Add(s.Truth.Position)
		corners[leg][2] = Of(o.World).Ground(corners[leg])
		height += (s.Truth.Position[2] - corners[leg][2]) / 4
	}
	normal = corners[1].Sub(corners[2]).Cross(corners[0].Sub(corners[3]))
	return height, normal.Scale(1 / normal.Norm())
}
