package sensing_test

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

func TestBadOdometryIsDroppedAndCounted(t *testing.T) {
	for _, c := range []struct {
		fault    string
		messages int
		spoil    func(*sensing.Odometry)
	}{
		{"measurement_not_finite", 5, func(o *sensing.Odometry) { o.Position[0] = math.NaN() }},
		{"measurement_not_finite", 5, func(o *sensing.Odometry) { o.Linear[0] = math.Inf(-1) }},
		{"measurement_not_finite", 5, func(o *sensing.Odometry) { o.Stamp, o.Position[0] = math.NaN(), 0.1 }},
		{"quaternion_zero", 5, func(o *sensing.Odometry) { o.Orientation, o.Position[0] = [4]float64{}, 0.1 }},
		{"odometry_impossible", 5, func(o *sensing.Odometry) { o.Angular[2], o.Position[0] = 600, 0.1 }},
		{"odometry_impossible", 5, func(o *sensing.Odometry) { o.Linear[0] = 2000 }},
		{"odometry_spike", 1, func(o *sensing.Odometry) { o.Position[0] = 3 }},
		{"odometry_spike", 1, func(o *sensing.Odometry) { o.Linear[0] = 5 }},
		{"odometry_spike", 1, func(o *sensing.Odometry) { o.Orientation, o.Position[0] = spatial.FromEuler(1, 0, 0), 0.1 }},
		{"odometry_spike", 1, func(o *sensing.Odometry) { o.Angular[0], o.Position[0] = 30, 0.1 }},
		{"stamp_out_of_order", 2, func(o *sensing.Odometry) { o.Stamp, o.Position[0] = o.Stamp-0.01, 0.1 }},
		{"stamp_out_of_order", 2, func(o *sensing.Odometry) { o.Stamp, o.Position[0] = o.Stamp-50, 0.1 }},
		{"stamp_future", 2, func(o *sensing.Odometry) { o.Stamp, o.Position[0] = o.Stamp+3600, 0.1 }},
		{"odometry_frame", 5, func(o *sensing.Odometry) { o.Frame, o.Position[0] = "map", 0.1 }},
	} {
		r := looptest.NewRig(t)
		r.Run(0.1)
		r.Tamper = looptest.ForNext(c.messages, c.spoil)
		if step := r.LargestStep(0.2); step != 0 || len(r.Commands) < 100 {
			t.Errorf("%s: %d commands, with a step of %g", c.fault, len(r.Commands), step)
		}
		r.WantModes(wire.Waiting, wire.Tracking)
		d := r.Feedback.Diagnostics()
		if looptest.WantWarning(t, d, c.fault); d.Faults()[c.fault] != uint64(c.messages) || len(d.Faults()) != 1 {
			t.Errorf("%s %d times gave %v", c.fault, c.messages, d.Faults())
		}
	}
}

func TestAFalseVelocityAtSpawnGivesNoKick(t *testing.T) {
	for _, speed := range []float64{1, 20, 3000} {
		r := looptest.NewRig(t)
		r.Tamper = looptest.ForNext(10, func(o *sensing.Odometry) { o.Linear[0] = speed })
		if step := r.LargestStep(0.2); step != 0 {
			t.Errorf("%g m/s gave a step of %g", speed, step)
		}
		r.WantAt(0)
	}
}

func TestQuaternionsAreMadeUnitAndContinuous(t *testing.T) {
	r, scale, attitude := looptest.NewRig(t), 3.0, spatial.FromEuler(0.1, 0.2, 2)
	r.Tamper = func(o *sensing.Odometry) bool {
		scale = -scale
		o.Orientation = attitude.Scale(scale)
		return true
	}
	for range 20 {
		if r.Run(0.002); math.Abs(attitude.Dot(r.Feedback.Sensors.Measurement.Attitude)-1) > 1e-12 {
			t.Fatalf("the attitude is %v, want %v", r.Feedback.Sensors.Measurement.Attitude, attitude)
		}
	}
	looptest.WantWarning(t, r.Feedback.Diagnostics(), "quaternion_not_unit", "3")
}

func TestAnEstimatorsJumpGivesNoKick(t *testing.T) {
	r := looptest.NewRig(t)
	r.Script = func(p *wire.Policy) {
		x := r.Feedback.Sensors.Measurement.Position[0]
		p.Law.Setpoint = []float64{x, 0, x, 0}
	}
	r.Run(0.1)
	r.Tamper = func(o *sensing.Odometry) bool { o.Position[0] += 40; return true }
	if step := r.LargestStep(0.5); step > 1e-6 || math.Abs(r.State.State[0]-40) > 1e-6 {
		t.Errorf("the command stepped by %g, and the state is %v", step, r.State.State)
	}
	looptest.WantWarning(t, r.Feedback.Diagnostics(), "estimator_jump", "position")
}

func TestABlowIsAnsweredAtTheSecondSample(t *testing.T) {
	r := looptest.NewRig(t)
	r.Run(0.1)
	r.Velocity = 3
	if r.Run(0.004); r.Input != -looptest.PuckLimit {
		t.Errorf("the command is %g", r.Input)
	}
}

func TestALastingChangeOfFrameIsFollowed(t *testing.T) {
	r := looptest.NewRig(t)
	r.Run(0.1)
	r.Tamper = func(o *sensing.Odometry) bool { o.Frame = "map"; return true }
	if r.Run(1); r.Feedback.Sensors.Frame() != "map" {
		t.Errorf("the frame is %q", r.Feedback.Sensors.Frame())
	}
	r.WantModes(wire.Waiting, wire.Tracking)
}

func TestTwistFrames(t *testing.T) {
	attitude := spatial.FromEuler(0.3, 0, math.Pi/2)
	velocity, spin := spatial.Vec{1, 0, 0}, spatial.Vec{0, 0.01, 0}
	bodyVelocity, worldSpin := attitude.Conj().Rotate(velocity), attitude.Rotate(spin)
	for _, c := range []struct {
		setting         string
		linear, angular spatial.Vec
		fault, advice   string
	}{
		{"child", bodyVelocity, spin, "", ""},
		{"world", velocity, worldSpin, "", ""},
		{"mixed", velocity, spin, "", ""},
		{"child", velocity, spin, "twist_frame", "odometry.twist_frame to world"},
		{"world", bodyVelocity, spin, "twist_frame", "odometry.twist_frame to child"},
		{"child", spatial.Vec{}, spin, "twist_empty", "linear"},
		{"child", bodyVelocity.Scale(3), spin, "twist_disagrees", "linear"},
	} {
		r := looptest.NewRig(t, "odometry.twist_frame="+c.setting)
		r.Tamper = func(o *sensing.Odometry) bool {
			o.Position, o.Orientation, o.Linear, o.Angular = velocity.Scale(r.Now), attitude, c.linear, c.angular
			return true
		}
		r.Run(1)
		if c.fault != "" {
			looptest.WantWarning(t, r.Feedback.Diagnostics(), c.fault, c.advice)
			if m := r.Feedback.Sensors.Measurement; velocity.Sub(m.Velocity).Norm() > 0.01 {
				t.Errorf("%s: the velocity is taken to be %.3f", c.fault, m.Velocity)
			}
			continue
		}
		looptest.WantNoFaults(t, r.Feedback.Diagnostics())
		if m := r.Feedback.Sensors.Measurement; velocity.Sub(m.Velocity).Norm()+spin.Sub(m.AngularVelocity).Norm() > 1e-12 {
			t.Errorf("%s: the measurement is %+v", c.setting, m)
		}
	}
}

func TestATwistThatIsRoundedToZeroIsNotEmpty(t *testing.T) {
	r := looptest.NewRig(t)
	r.Tamper = func(o *sensing.Odometry) bool {
		const creep = 0.002 // rad/s, up to which Gazebo reports no turn at all
		o.Position, o.Orientation, o.Linear, o.Angular = spatial.Vec{}, spatial.FromEuler(0, 0, creep*r.Now), spatial.Vec{}, spatial.Vec{}
		return true
	}
	r.Run(1)
	looptest.WantNoFaults(t, r.Feedback.Diagnostics())
}

func TestOdometryDelayDatesTheMeasurementBack(t *testing.T) {
	r := looptest.NewRig(t, "odometry.delay=0.005")
	r.Tamper = func(o *sensing.Odometry) bool { o.Stamp -= 0.003; return true }
	r.Run(0.1)
	if age := r.State.Stamp - r.Feedback.Sensors.Measurement.Time; math.Abs(age-0.008) > 1e-9 {
		t.Errorf("the measurement is %g s old", age)
	}
}

func TestAFrozenEstimatorCountsAsLost(t *testing.T) {
	r := looptest.NewRig(t)
	var frozen sensing.Odometry
	r.Tamper = func(o *sensing.Odometry) bool { frozen = *o; return true }
	r.Run(0.1)
	r.Tamper = func(o *sensing.Odometry) bool { *o = frozen; return true }
	r.Run(0.6)
	r.WantModes(wire.Waiting, wire.Tracking, wire.Stopped)
	looptest.WantWarning(t, r.Feedback.Diagnostics(), "stamp_repeated")
}

func TestJointsAreMatchedByName(t *testing.T) {
	f, now := feedback.New(looptest.Load(t, settings.FeedbackRole, "legged_puck")), 1.0
	send := func(names []string, positions, velocities []float64) [4]float64 {
		now += 0.01
		f.Sensors.JointState(now, &sensing.JointState{Stamp: now, Names: names, Positions: positions, Velocities: velocities})
		f.Step(now)
		m := f.Sensors.Measurement
		return [4]float64{m.JointPositions[0], m.JointPositions[1], math.Round(m.JointVelocities[0]), math.Round(m.JointVelocities[1])}
	}
	ordered := []string{"hip", "knee"}
	for i, c := range []struct {
		names                 []string
		positions, velocities []float64
		want                  [4]float64
	}{
		{ordered, []float64{1, 2}, nil, [4]float64{1, 2, 0, 0}},
		{[]string{"knee", "tail", "hip"}, []float64{2.1, 9, 1.1}, []float64{4, 9, 3}, [4]float64{1.1, 2.1, 3, 4}},
		{ordered, []float64{1.2, 2}, nil, [4]float64{1.2, 2, 10, -10}},
		{ordered, []float64{1.2, 2.2}, []float64{math.NaN(), math.NaN()}, [4]float64{1.2, 2.2, 0, 20}},
		{[]string{"elbow"}, []float64{5}, nil, [4]float64{1.2, 2.2, 0, 20}},
		{ordered, []float64{math.NaN(), 2}, nil, [4]float64{1.2, 2.2, 0, 20}},
		{ordered, []float64{9, 2}, nil, [4]float64{1.2, 2.2, 0, 20}},
		{ordered, []float64{1, 2}, []float64{1, 1}, [4]float64{1, 2, 1, 1}},
	} {
		if got := send(c.names, c.positions, c.velocities); got != c.want {
			t.Errorf("message %d gave %v, want %v", i, got, c.want)
		}
	}
	if f.Diagnostics().Faults()["joint_missing"] > 0 {
		t.Error("another part's message was taken for a fault")
	}
	looptest.WantWarning(t, f.Diagnostics(), "joint_spike", "hip")
	send(ordered, []float64{1}, nil)
	looptest.WantWarning(t, f.Diagnostics(), "joint_missing", "knee")
}

func TestALeggedRobotStopsWithoutJointStates(t *testing.T) {
	c := looptest.Load(t, settings.FeedbackRole, "legged_puck", "safety.command=[1, -2]")
	f := feedback.New(c)
	for i := range 1000 {
		now := 1 + 0.002*float64(i)
		if i < 100 {
			f.Sensors.JointState(now, &sensing.JointState{Names: []string{"hip", "knee"}, Positions: []float64{0, 0}})
		}
		f.Sensors.Odometry(now, &sensing.Odometry{Stamp: now, Position: [3]float64{1}, Orientation: [4]float64{1}})
		policy := looptest.PuckPolicy(c, now, uint64(i+1))
		f.Policy(now, &policy)
		command, _ := f.Step(now)
		if want, ok := map[int][2]float64{99: {-looptest.PuckLimit, -looptest.PuckLimit}, 999: {1, -2}}[i]; ok && [2]float64(command.Efforts) != want {
			t.Errorf("tick %d has efforts %v, want %v", i, command.Efforts, want)
		}
	}
	looptest.WantWarning(t, f.Diagnostics(), "measurement_lost", "joint_states")
}

func TestStateVectorsAreChecked(t *testing.T) {
	f := feedback.New(looptest.Load(t, settings.FeedbackRole, "bare_puck"))
	f.Sensors.State(1, []float64{1, 2})
	f.Sensors.State(1.001, []float64{3, 4, 5})
	f.Sensors.State(1.002, []float64{3, math.NaN()})
	if _, state := f.Step(1.002); [2]float64(state.State) != [2]float64{1, 2} {
		t.Errorf("the state is %v", state.State)
	}
	looptest.WantWarning(t, f.Diagnostics(), "state_size", "3 values", "has 2")
	looptest.WantWarning(t, f.Diagnostics(), "measurement_not_finite")
}
