package quadruped

import (
	"maps"
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/chart"
)

// velocityTolerance is the mean error below which a robot counts as having followed cmd_vel, m/s.
const velocityTolerance = 0.1

// rough is the paper's ground and disturbance.
var rough = []string{"sim.terrain.roughness=0.04", "sim.pushes.torque=5"}

func init() {
	register("rough", "Trot for 20 s at 0 to 0.5 m/s over ±4 cm terrain, pushed by ±5 N m and ±20 N", crossRough, append(rough, "sim.pushes.force=20")...)
	register("stand", "Stand still for 60 s", stand)
	register("trot", "Trot at 1 m/s on flat ground", trot)
	register("turn", "Turn two full circles each way", turn)
	register("slope", "Trot up a 10° slope", climb, "sim.terrain.slope=0.17453")
	register("run", "Speed up to a flying trot at 2 m/s, and stop", runAt(2), "limits.speed=2")
	register("step", "Trot blind onto a block 10 cm high, and off it", crossStep, "sim.terrain.step=0.1")
	register("righting", "Roll over after a fall, stand up and trot", getUp, "sim.start.posture=fallen")
	register("payload", "Stand and trot with an undeclared 5 kg", carryPayload, "sim.payload=5")
	register("legs", "Trot for 20 m on an IMU and the joints alone, and measure the estimate's drift", trotOnLegs, "state.source=legs")
	register("gaits", "Stand up, walk, trot, pace, trot, stand and lie down", showGaits, "sim.start.posture=lying")
}

// script runs a scenario. It returns whether its own conditions were met, and its own metrics.
type script func(o *Operator, seed uint64) (met bool, metrics map[string]any)

// scripts are the scenarios', by name.
var scripts = map[string]script{}

// register adds a scenario that also needs the robot to stay up and to follow cmd_vel.
func register(name, summary string, run script, defaults ...string) {
	registerScenario(sim.Scenario{Name: name, Summary: summary, Defaults: defaults}, func(o *Operator, seed uint64) (bool, map[string]any) {
		met, metrics := run(o, seed)
		return met && o.Errors(0).Velocity < velocityTolerance, metrics
	})
}

func registerScenario(s sim.Scenario, run script) {
	s.Name, s.Robot = "quadruped-"+s.Name, "quadruped"
	s.Run = func(setup sim.Setup, seed uint64) (*sim.Outcome, error) {
		o, err := NewOperator(setup, seed)
		if err != nil {
			return nil, err
		}
		defer o.Close()
		return o.Play(s.Name, seed)
	}
	scripts[s.Name] = run
	sim.RegisterScenario(s)
}

// Play runs a scenario's script. The operator must have been started with that scenario's setup.
func (o *Operator) Play(scenario string, seed uint64) (*sim.Outcome, error) {
	met, own := scripts[scenario](o, seed)
	e := o.Errors(0)
	metrics := map[string]any{
		"fell": o.Fell, "duration": o.Time, "velocity_mae": e.Velocity, "yaw_rate_mae": e.YawRate,
		"height_mae": e.Height, "tilt_mae": e.Tilt, "ess": o.Trace.RMS(func(s *sim.Sample) float64 { return s.Report.ESS }),
	}
	maps.Copy(o.WithGainShares(metrics), own)
	metrics["gain_replaced"] = metrics["gains_replaced"] // its released name
	return &sim.Outcome{Success: met && !o.Fell, Metrics: metrics, Trace: o.Trace, Figures: []chart.Figure{o.plot()}}, o.err
}

// Wander orders a new velocity every 5 s: a speed from 0 to 0.5 m/s, within 45° of straight ahead.
func (o *Operator) Wander(seed uint64, seconds float64) {
	random := o.random(seed)
	for ; seconds > 0; seconds -= 5 {
		speed := 0.5 * random.Float64()
		sin, cos := math.Sincos((random.Float64() - 0.5) * math.Pi / 2)
		o.Move(speed*cos, speed*sin, 0, min(5, seconds))
	}
}

func crossRough(o *Operator, seed uint64) (bool, map[string]any) {
	o.Wander(seed, 20)
	return true, nil
}

func stand(o *Operator, _ uint64) (bool, map[string]any) {
	start := spatial.Vec(o.Truth.Position)
	o.Wait(60)
	drift := o.Trace.Max(func(s *sim.Sample) float64 { return start.Sub(s.Truth.Position).Norm() })
	return drift < 0.02, map[string]any{"drift": drift}
}

// cruise speeds up for 2 s, and returns the mean speed over the ground plan for some seconds more.
func (o *Operator) cruise(speed, seconds float64) float64 {
	o.Move(speed, 0, 0, 2)
	from := o.Truth.Position
	o.Move(speed, 0, 0, seconds)
	return math.Hypot(o.Truth.Position[0]-from[0], o.Truth.Position[1]-from[1]) / seconds
}

func trot(o *Operator, _ uint64) (bool, map[string]any) {
	speed := o.cruise(1, 8)
	return math.Abs(speed-1) < 0.05, map[string]any{"speed": speed}
}

// runAt orders no more than the robot can follow, since speeding up counts as error.
func runAt(top float64) script {
	return func(o *Operator, _ uint64) (bool, map[string]any) { return o.run(top) }
}

func (o *Operator) run(top float64) (bool, map[string]any) {
	o.ramp(0, top)
	speed := o.cruise(top, 4)
	flying := o.Trace.Since(o.Time - 4).RMS(func(s *sim.Sample) float64 {
		if slices.Contains(s.Command.Contacts, true) {
			return 0
		}
		return 1
	})
	o.ramp(top, 0)
	o.Wait(2)
	return math.Abs(speed-top) < 0.1 && flying > 0, map[string]any{"speed": speed, "share_in_the_air": flying * flying}
}

// ramp changes the ordered speed by 1 m/s in each second.
func (o *Operator) ramp(from, to float64) {
	steps := math.Ceil(10 * math.Abs(to-from))
	for i := range int(steps) {
		o.Move(from+(to-from)*float64(i+1)/steps, 0, 0, 0.1)
	}
}

func crossStep(o *Operator, seed uint64) (bool, map[string]any) {
	// The seed decides where in its stride the robot meets the edge.
	speed := 0.35 + 0.1*o.random(seed).Float64()
	o.Move(speed, 0, 0, (StepEnd+1)/speed)
	return o.Truth.Position[0] > StepEnd+0.5, map[string]any{"distance": o.Truth.Position[0], "max_tilt": o.Trace.Max((*sim.Sample).Tilt)}
}

func getUp(o *Operator, _ uint64) (bool, map[string]any) {
	o.Run(1)
	o.keepError(o.Order(robots.Order{Kind: robots.Rise}))
	began := o.Time
	o.Fell = !o.RunUntil(15, func() bool { return o.Status().State == wire.StateOfPhase(robots.Standing) })
	up := o.Time - began
	speed := o.cruise(0.5, 4)
	return speed > 0.45, map[string]any{"stand_up_time": up, "speed": speed}
}

func turn(o *Operator, _ uint64) (bool, map[string]any) {
	const circles = 2
	var turned [2]float64
	for i, rate := range []float64{1, -1} {
		o.turned = 0
		for end := o.Time + 20; !o.Fell && o.Time < end && rate*o.turned < circles*2*math.Pi; {
			o.Move(0, 0, rate, 0.1)
		}
		turned[i] = rate * o.turned / (2 * math.Pi)
	}
	return min(turned[0], turned[1]) >= circles && o.Errors(0).YawRate < 0.15, map[string]any{"circles_left": turned[0], "circles_right": turned[1]}
}

func climb(o *Operator, _ uint64) (bool, map[string]any) {
	speed := o.cruise(0.5, 8)
	return speed > 0.45, map[string]any{"speed": speed, "climbed": Of(o.World).Ground(o.Truth.Position)}
}

func carryPayload(o *Operator, _ uint64) (bool, map[string]any) {
	o.Wait(3)
	sag := o.settings().StanceHeight - o.Truth.Position[2]
	speed := o.cruise(0.5, 5)
	return math.Abs(sag) < 0.01 && speed > 0.45, map[string]any{"speed": speed, "sag": sag}
}

func showGaits(o *Operator, _ uint64) (bool, map[string]any) {
	stance := o.settings().StanceHeight
	o.keepError(o.Order(robots.Order{Kind: robots.Rise}))
	o.Fell = !o.RunUntil(5, func() bool { return o.Truth.Position[2] > 0.97*stance })
	up := o.Time
	for _, gait := range []string{"walk", "trot", "pace", "trot"} {
		o.keepError(o.Set("gait.type=" + gait))
		o.Move(0.3, 0, 0, 4)
	}
	o.Move(0, 0, 0, 2)
	o.keepError(o.Order(robots.Order{Kind: robots.Settle}))
	settled := o.Time
	o.Run(4)
	sinking := o.Trace.Since(settled).Max(func(s *sim.Sample) float64 { return -s.Truth.Velocity[2] })
	return Of(o.World).Down() && sinking < 0.5, map[string]any{
		"stand_up_time": up, "sinking_speed": sinking, "final_height": o.Truth.Position[2],
	}
}
