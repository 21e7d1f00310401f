package quadruped

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// bench holds a task and a driver to a robot that stands whatever they say.
type bench struct {
	robot     *robot
	task      robots.Task
	driver    robots.Driver
	situation robots.Situation
	request   fmppi.Request
	tick      robots.Tick
	command   robots.Command
}

func newBench(t testing.TB) *bench { return benchOf(aliengo(t), states, params) }

// eachModel runs a test on the single-body model, and on the whole-body one on four legs and on three.
func eachModel(t *testing.T, test func(*testing.T, *bench)) {
	t.Run("single body", func(t *testing.T) { test(t, newBench(t)) })
	for _, gait := range []string{"trot", "three_legs"} {
		q := defaults()
		q.Dynamics, q.Gait.Type, q.Boxes = "whole_body", gait, []float64{3, 0, 0.2, 1, 1, 0.2, 0}
		r, err := q.checked()
		if err != nil {
			t.Fatal(err)
		}
		t.Run("whole body, "+gait, func(t *testing.T) { test(t, benchOf(r, wholeStates, wholeParams)) })
	}
}

func benchOf(r *robot, states, params int) *bench {
	m := &robots.Measurement{
		Position: [3]float64{2: r.StanceHeight}, Attitude: spatial.Identity(),
		JointPositions: make([]float64, inputs), JointVelocities: make([]float64, inputs),
	}
	b := &bench{
		robot: r, task: r.newTask(nil), driver: r.newDriver(nil),
		situation: robots.Situation{Times: []float64{0, 0.1, 0.2, 0.9}, Measurement: m, Tracking: true},
		request:   fmppi.Request{Origin: make([]float64, states)},
		tick:      robots.Tick{Dt: 0.002, Measurement: m, Fresh: true, Driving: true, State: make([]float64, states)},
		command: robots.Command{
			Input: make([]float64, inputs), Efforts: make([]float64, inputs), Contacts: make([]bool, legCount), Feet: make([][3]float64, legCount),
			Targets: make([]robots.JointTarget, inputs),
		},
	}
	b.tick.Last = &b.command
	for leg := range legCount {
		r.slots.PutAngles(m.JointPositions, leg, r.Stance())
		b.request.Params = append(b.request.Params, make([]float64, params))
	}
	return b
}

func (b *bench) plan() {
	b.task.Prepare(&b.situation, &b.request)
	b.tick.Reference = b.task.Reference()
}

// track moves on by a tick, in which the law gives every foot that force.
func (b *bench) track(force spatial.Vec) {
	now := b.tick.Time + b.tick.Dt
	b.tick.Time, b.tick.Measurement.Time, b.situation.Time = now, now, now
	for leg := range legCount {
		put(b.command.Input[3*leg:], force)
	}
	b.driver.Estimate(&b.tick)
	b.driver.Track(&b.tick, &b.command)
}

func (b *bench) startTrot(t testing.TB) {
	if err := b.task.Obey(&b.situation, &robots.Order{Kind: robots.Move, Velocity: [3]float64{0.1}}); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		b.track(spatial.Vec{})
		b.plan()
	}
}

func (b *bench) checkLimits(t *testing.T) {
	t.Helper()
	for leg, down := range b.command.Contacts {
		force := spatial.Vec(b.command.Input[3*leg:])
		normal := b.driver.(*driver).ground.normal()
		if inCone := force.Cross(normal).Norm() <= b.robot.GroundFriction*force.Dot(normal)+1e-9 || !down || b.driver.(*driver).posture != upright; !inCone || !down && force != (spatial.Vec{}) {
			t.Fatalf("leg %d, down %v, has the force %v", leg, down, force)
		}
		for j, torque := range b.robot.slots.Get(b.command.Efforts, leg) {
			if within := math.Abs(torque) <= b.robot.MaxTorque[j]; !within {
				t.Fatalf("leg %d has the torque %g", leg, torque)
			}
		}
	}
}

func TestContactsChangeUnderOnePolicy(t *testing.T) {
	b := newBench(t)
	b.robot.Gait.Adaptive = false // the bench has no ground to feel
	b.startTrot(t)
	patterns := map[[legCount]bool]bool{}
	for range 500 {
		b.track(spatial.Vec{2: 50})
		b.checkLimits(t)
		patterns[[legCount]bool(b.command.Contacts)] = true
		if u := b.command.Input; math.Abs(u[2]+u[5]+u[8]+u[11]-200-b.driver.(*driver).recoil.force[2]) > 1e-6 {
			t.Fatalf("with contacts %v, the 200 N planned became %v", b.command.Contacts, u)
		}
	}
	if len(patterns) != 3 {
		t.Errorf("contacts %v, want two diagonals and all four", patterns)
	}
}

func TestHostileInputKeepsTheLimits(t *testing.T) { eachModel(t, wantLimitsKept) }

func wantLimitsKept(t *testing.T, b *bench) {
	random := rand.New(rand.NewPCG(4, 4))
	b.startTrot(t)
	hostile := func() float64 {
		return []float64{0, 1, 2, -1, 1e-300, 0.3, 40, 1e12, b.tick.Time}[random.IntN(9)] * []float64{1, 1, -1}[random.IntN(3)]
	}
	for i := range 20000 {
		if i%50 == 0 {
			b.task.Resume(&b.situation, b.tick.Reference)
			b.plan()
			for _, row := range b.request.Params {
				if !spatial.Finite(row...) {
					t.Fatalf("parameters %v", row)
				}
			}
		}
		m := b.tick.Measurement
		target := [][]float64{b.tick.Reference, b.tick.Reference, m.JointPositions, m.JointVelocities, m.Position[:], m.Velocity[:], m.AngularVelocity[:]}[random.IntN(7)]
		target[random.IntN(len(target))] = hostile()
		b.track(spatial.Vec{hostile(), hostile(), hostile()})
		b.checkLimits(t)
		if i%100 > 80 {
			b.driver.Fallback(&b.tick, &b.command)
			b.checkLimits(t)
		}
	}
}

func TestLoopsDoNotAllocate(t *testing.T) { eachModel(t, wantNoAllocations) }

func wantNoAllocations(t *testing.T, b *bench) {
	b.startTrot(t)
	if n := testing.AllocsPerRun(500, func() {
		b.plan()
		b.track(spatial.Vec{2: 60})
		b.driver.Fallback(&b.tick, &b.command)
		b.driver.Report()
	}); n > 0 {
		t.Errorf("%g allocations a tick", n)
	}
}
