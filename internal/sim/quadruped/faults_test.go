//go:build mujoco

package quadruped_test

import (
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/faulttest"
	"github.com/fmppi/fmppi/internal/sim/quadruped"
)

const trotSpeed = 0.5

func trotting(t *testing.T, assignments ...string) *quadruped.Operator {
	o := &quadruped.Operator{World: faulttest.NewWorld(t, "quadruped", append(assignments, "sim.lockstep.step=0.002")...)}
	o.Feedback.StartRecorder()
	o.Move(trotSpeed, 0, 0, 1.2)
	return o
}

func TestQuadrupedWithoutItsPlanner(t *testing.T) { faulttest.WantOutagesSurvived(t, "quadruped", 1) }

func TestQuadrupedTrotsThroughEachFault(t *testing.T) {
	own := []faulttest.Fault{
		{Name: "joints shuffled, with an extra one", Inject: func(_ *testing.T, w *sim.World) {
			random := rand.New(rand.NewPCG(3, 3))
			w.OnReading = func(r *sensing.Reading) sim.Delivery {
				j := &r.Joints
				j.Names, j.Positions, j.Velocities = append([]string{"tail"}, j.Names...), append([]float64{9}, j.Positions...), append([]float64{9}, j.Velocities...)
				random.Shuffle(len(j.Names), func(a, b int) {
					j.Names[a], j.Names[b] = j.Names[b], j.Names[a]
					j.Positions[a], j.Positions[b] = j.Positions[b], j.Positions[a]
					j.Velocities[a], j.Velocities[b] = j.Velocities[b], j.Velocities[a]
				})
				return sim.Delivery{}
			}
		}},
		{Name: "no joint velocities", Inject: func(_ *testing.T, w *sim.World) {
			w.OnReading = func(r *sensing.Reading) sim.Delivery { r.Joints.Velocities = nil; return sim.Delivery{} }
		}},
		{Name: "joint spike", Diagnostic: "joint_spike", Inject: func(_ *testing.T, w *sim.World) {
			w.OnReading = func(r *sensing.Reading) sim.Delivery {
				r.Joints.Positions[4] += 3
				w.OnReading = nil
				return sim.Delivery{}
			}
		}},
		{Name: "estimator jumps", Diagnostic: "estimator_jump", Inject: faulttest.ChangeOdometry(faulttest.Always, func(o *sensing.Odometry) {
			turn := spatial.FromEuler(0, 0, 1)
			o.Position, o.Orientation = turn.Rotate(o.Position).Add(spatial.Vec{2, -1, 0.7}), turn.Mul(o.Orientation)
		})},
	}
	for _, f := range append(own, faulttest.Common...) {
		t.Run(f.Name, func(t *testing.T) {
			t.Parallel()
			o := trotting(t, "recorder.size=0")
			f.Inject(t, o.World)
			o.Move(trotSpeed, 0, 0, 1.2)
			if o.Errors(o.Time-0.4).Velocity > 0.1 {
				o.Move(trotSpeed, 0, 0, 3) // it has halted, and must set off again
			}
			miss := o.Errors(o.Time - 0.4).Velocity
			t.Logf("velocity error %.3f m/s at %.1f s, greatest tilt %.2f rad", miss, o.Time, o.Trace.Max((*sim.Sample).Tilt))
			if o.Fell || !(miss <= 0.1) || o.Trace.Max((*sim.Sample).Tilt) > 0.3 {
				t.Errorf("fell: %v", o.Fell)
			}
			faulttest.WantCounted(t, o.World, f.Diagnostic)
		})
	}
}

func TestATrotReplays(t *testing.T) {
	for size, tolerance := range map[string]float64{"8": 0, "3": 0.01} {
		o := trotting(t, "recorder.directory="+t.TempDir(), "recorder.size="+size)
		o.Move(trotSpeed, 0, 0.2, 3)
		faulttest.WantReplay(t, o.World, tolerance)
	}
}

func TestAWholeBodyTrotReplays(t *testing.T) {
	o := trotting(t, "recorder.directory="+t.TempDir(), "model.dynamics=whole_body", "solver.dt=0.01", "solver.samples=0")
	faulttest.WantReplay(t, o.World, 0)
}

// The first release's reference lacked the last three entries.
func TestARecordingWithAShorterReferenceReplays(t *testing.T) {
	o := trotting(t, "recorder.directory="+t.TempDir())
	o.KillPlanner()
	o.Run(2)
	recording, _ := looptest.Replay(t, o.Feedback)
	for _, entry := range recording.Entries {
		if entry.Policy != nil {
			entry.Policy.Reference = entry.Policy.Reference[:o.Configs.Feedback.ReferenceSize-3]
		}
	}
	if replayed, err := feedback.Replay(recording); err != nil || replayed.Compared < 500 || replayed.LargestError != 0 {
		t.Errorf("got %v, and %+v", err, replayed)
	}
}
