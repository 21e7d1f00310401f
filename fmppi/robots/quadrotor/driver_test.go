package quadrotor

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// Messages that arrive in a burst, or a clock that moves in steps, give ticks with little or no time between them.
func TestTicksThatComeTogetherKeepTheEstimate(t *testing.T) {
	for name, answer := range map[string]func(*driver, *robots.Tick, *robots.Command){
		"hovering":        func(d *driver, _ *robots.Tick, c *robots.Command) { d.hover(c.Input) },
		"falling back":    func(d *driver, tick *robots.Tick, c *robots.Command) { d.Fallback(tick, c) },
		"without a rotor": func(d *driver, tick *robots.Tick, c *robots.Command) { d.loss.health = spinsDown; d.Fallback(tick, c) },
	} {
		d, random := loadRobot(t, "quadrotor.yaml").newDriver(nil).(*driver), rand.New(rand.NewPCG(1, 2))
		noise := func(size float64) spatial.Vec {
			return spatial.Vec{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}.Scale(size)
		}
		m, command := &robots.Measurement{Attitude: spatial.Identity()}, &robots.Command{Input: make([]float64, 4)}
		tick := &robots.Tick{Measurement: m, State: make([]float64, d.states()), Last: command, Driving: true}
		d.hover(command.Input)
		for i := range 2000 {
			tick.Dt, tick.Fresh = []float64{0, 1e-14, 0.005, 0.01}[random.IntN(4)], random.IntN(4) > 0
			if tick.Time += tick.Dt; tick.Fresh {
				m.Time = tick.Time - 0.004*random.Float64()
				m.Position, m.Velocity, m.AngularVelocity = noise(0.001), noise(0.01), noise(0.02)
			}
			d.measure(tick.State, m)
			d.Estimate(tick)
			answer(d, tick, command)
			if !spatial.Finite(tick.State...) || !spatial.Finite(d.Report()...) || !spatial.Finite(command.Input...) {
				t.Fatalf("%s, at tick %d: the state is %g, and the command %g", name, i, tick.State, command.Input)
			}
		}
	}
}

func TestBackingOffDoesNotWeakenTheRighting(t *testing.T) {
	torque := func(keenness, logLag float64) float64 {
		d, command := loadRobot(t, "quadrotor.yaml").newDriver(nil).(*driver), &robots.Command{Input: make([]float64, 4)}
		d.observer.attitude, d.keenness.value, d.observer.figures[lagRatio] = spatial.FromEuler(1.2, 0, 0), keenness, logLag
		d.right(command)
		return d.wrenchOf(command.Input)[1]
	}
	if usual, spoilt := torque(1, 0), torque(leastKeenness, rotorBeliefs[lagRatio].most); usual >= 0 || math.Abs(spoilt/usual-1) > 0.05 {
		t.Errorf("the torque is %.3f N m, and %.3f after backing off", usual, spoilt)
	}
}

func TestWindStiffensOnlyALoopThatMeasuresItsVelocity(t *testing.T) {
	inWind := func(derived bool) float64 {
		d := loadRobot(t, "quadrotor.yaml").newDriver(nil).(*driver)
		d.observer.linearBias[0], d.observer.filter.measures[velocityError/3] = 3, !derived
		for range 1000 {
			d.keenness.follow(d.robot, &d.observer, 0, 0.005)
		}
		return d.keenness.value
	}
	if measured, derived := inWind(false), inWind(true); measured < 1.7 || derived > 1.05 {
		t.Errorf("the keenness is %.2f with a measured velocity, and %.2f with poses alone", measured, derived)
	}
}
