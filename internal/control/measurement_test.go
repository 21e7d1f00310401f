package control

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

func TestBadOdometryIsDroppedAndCounted(t *testing.T) {
	for _, c := range []struct {
		fault    string
		messages int
		spoil    func(*Odometry)
	}{
		{"measurement_not_finite", 5, func(o *Odometry) { o.Position[0] = math.NaN() }},
		{"measurement_not_finite", 5, func(o *Odometry) { o.Linear[0] = math.Inf(-1) }},
		{"measurement_not_finite", 5, func(o *Odometry) { o.Stamp, o.Position[0] = math.NaN(), 0.1 }},
		{"quaternion_zero", 5, func(o *Odometry) { o.Orientation, o.Position[0] = [4]float64{}, 0.1 }},
		{"odometry_impossible", 5, func(o *Odometry) { o.Angular[2], o.Position[0] = 600, 0.1 }},
		{"odometry_impossible", 5, func(o *Odometry) { o.Linear[0] = 2000 }},
		{"odometry_spike", 1, func(o *Odometry) { o.Position[0] = 3 }},
		{"odometry_spike", 1, func(o *Odometry) { o.Linear[0] = 5 }},
		{"odometry_spike", 1, func(o *Odometry) { o.Orientation, o.Position[0] = spatial.FromEuler(1, 0, 0), 0.1 }},
		{"odometry_spike", 1, func(o *Odometry) { o.Angular[0], o.Position[0] = 30, 0.1 }},
		{"stamp_out_of_order", 2, func(o *Odometry) { o.Stamp, o.Position[0] = o.Stamp-0.01, 0.1 }},
		{"stamp_out_of_order", 2, func(o *Odometry) { o.Stamp, o.Position[0] = o.Stamp-50, 0.1 }},
		{"stamp_future", 2, func(o *Odometry) { o.Stamp, o.Position[0] = o.Stamp+3600, 0.1 }},
		{"odometry_frame", 5, func(o *Odometry) { o.Frame, o.Position[0] = "map", 0.1 }},
	} {
		r := newRig(t)
		r.run(0.1)
		r.tamper = times(c.messages, c.spoil)
		if step := r.largestStep(0.2); step != 0 || len(r.commands) < 100 {
			t.Errorf("%s: %d commands, with a step of %g", c.fault, len(r.commands), step)
		}
		r.wantModes(Waiting, Tracking)
		d := r.feedback.Diagnostics()
		if wantWarning(t, d, c.fault); d.Faults()[c.fault] != uint64(c.messages) || len(d.Faults()) != 1 {
			t.Errorf("%s %d times gave %v", c.fault, c.messages, d.Faults())
		}
	}
}

func TestAFalseVelocityAtSpawnGivesNoKick(t *testing.T) {
	for _, speed := range []float64{1, 20, 3000} {
		r := newRig(t)
		r.tamper = times(10, func(o *Odometry) { o.Linear[0] = speed })
		if step := r.largestStep(0.2); step != 0 {
			t.Errorf("%g m/s gave a step of %g", speed, step)
		}
		r.wantAt(0)
	}
}

func TestQuaternionsAreMadeUnitAndContinuous(t *testing.T) {
	r, scale, attitude := newRig(t), 3.0, spatial.FromEuler(0.1, 0.2, 2)
	r.tamper = func(o *Odometry) bool {
		scale = -scale
		o.Orientation = attitude.Scale(scale)
		return true
	}
	for range 20 {
		if r.run(0.002); math.Abs(attitude.Dot(r.feedback.measurement.Attitude)-1) > 1e-12 {
			t.Fatalf("the attitude is %v, want %v", r.feedback.measurement.Attitude, attitude)
		}
	}
	wantWarning(t, r.feedback.Diagnostics(), "quaternion_not_unit", "3")
}

func TestAnEstimatorsJumpGivesNoKick(t *testing.T) {
	r := newRig(t)
	r.script = func(p *Policy) { x := r.feedback.measurement.Position[0]; p.Law.Setpoint = []float64{x, 0, x, 0} }
	r.run(0.1)
	r.tamper = func(o *Odometry) bool { o.Position[0] += 40; return true }
	if step := r.largestStep(0.5); step > 1e-6 || math.Abs(r.state.State[0]-40) > 1e-6 {
		t.Errorf("the command stepped by %g, and the state is %v", step, r.state.State)
	}
	wantWarning(t, r.feedback.Diagnostics(), "estimator_jump", "position")
}

func TestABlowIsAnsweredAtTheSecondSample(t *testing.T) {
	r := newRig(t)
	r.run(0.1)
	r.velocity = 3
	if r.run(0.004); r.input != -puckLimit {
		t.Errorf("the command is %g", r.input)
	}
}

func TestALastingChangeOfFrameIsFollowed(t *testing.T) {
	r := newRig(t)
	r.run(0.1)
	r.tamper = func(o *Odometry) bool { o.Frame = "map"; return true }
	if r.run(1); r.feedback.Frame() != "map" {
		t.Errorf("the frame is %q", r.feedback.Frame())
	}
	r.wantModes(Waiting, Tracking)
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
		{"child", spatial.Vec{}, spin, "twist_disagrees", ""},
	} {
		r := newRig(t, "odometry.twist_frame="+c.setting)
		r.tamper = func(o *Odometry) bool {
			o.Position, o.Orientation, o.Linear, o.Angular = velocity.Scale(r.now), attitude, c.linear, c.angular
			return true
		}
		r.run(1)
		if c.fault != "" {
			wantWarning(t, r.feedback.Diagnostics(), c.fault, c.advice)
			continue
		}
		wantNoFaults(t, r.feedback.Diagnostics())
		if m := r.feedback.measurement; velocity.Sub(m.Velocity).Norm()+spin.Sub(m.AngularVelocity).Norm() > 1e-12 {
			t.Errorf("%s: the measurement is %+v", c.setting, m)
		}
	}
}

func TestOdometryDelayDatesTheMeasurementBack(t *testing.T) {
	r := newRig(t, "odometry.delay=0.005")
	r.tamper = func(o *Odometry) bool { o.Stamp -= 0.003; return true }
	r.run(0.1)
	if age := r.state.Stamp - r.feedback.measurement.Time; math.Abs(age-0.008) > 1e-9 {
		t.Errorf("the measurement is %g s old", age)
	}
}

func TestAFrozenEstimatorCountsAsLost(t *testing.T) {
	r := newRig(t)
	r.run(0.1)
	frozen := r.feedback.screen.previous
	r.tamper = func(o *Odometry) bool { *o = frozen; return true }
	r.run(0.6)
	r.wantModes(Waiting, Tracking, Stopped)
	wantWarning(t, r.feedback.Diagnostics(), "stamp_repeated")
}

func TestClockWatch(t *testing.T) {
	for fault, clock := range map[string]func(float64) float64{
		"clock_silent": func(float64) float64 { return 0 },
		"clock_paused": func(steady float64) float64 { return min(steady, 1) },
		"clock_slow":   func(steady float64) float64 { return steady / 5 },
	} {
		f := NewFeedback(load(t, feedbackRole, "puck"))
		for steady := 0.1; steady < 5; steady += 0.1 {
			f.WatchClock(clock(steady), steady)
		}
		wantWarning(t, f.Diagnostics(), fault, "/clock")
		if _, state := f.Step(0); state != nil {
			t.Errorf("%s: the loop ticked with no clock", fault)
		}
		for steady := 5.0; steady < 8; steady += 0.1 {
			f.WatchClock(steady, steady)
		}
		for _, warning := range f.Diagnostics().Warnings {
			if warning.Name == fault {
				t.Errorf("%s outlasts its cause", fault)
			}
		}
	}
}

func TestAClockThatIsLateOrResetIsNotCalledSilent(t *testing.T) {
	f := NewFeedback(load(t, feedbackRole, "puck"))
	for steady, now := range []float64{0, 0, 0, 0.1, 1.1, 2.1, 0, 1, 2} {
		f.WatchClock(now, float64(steady))
	}
	if faults := f.Diagnostics().Faults(); faults["clock_silent"]+faults["clock_slow"] > 0 {
		t.Errorf("the faults counted are %v", faults)
	}
}

func TestJointsAreMatchedByName(t *testing.T) {
	f, now := NewFeedback(load(t, feedbackRole, "legged_puck")), 1.0
	send := func(names []string, positions, velocities []float64) [4]float64 {
		now += 0.01
		f.JointState(now, &JointState{Stamp: now, Names: names, Positions: positions, Velocities: velocities})
		f.Step(now)
		m := f.measurement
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
	wantWarning(t, f.Diagnostics(), "joint_spike", "hip")
	send(ordered, []float64{1}, nil)
	wantWarning(t, f.Diagnostics(), "joint_missing", "knee")
}

func TestALeggedRobotStopsWithoutJointStates(t *testing.T) {
	c := load(t, feedbackRole, "legged_puck", "safety.command=[1, -2]")
	f := NewFeedback(c)
	for i := range 1000 {
		now := 1 + 0.002*float64(i)
		if i < 100 {
			f.JointState(now, &JointState{Names: []string{"hip", "knee"}, Positions: []float64{0, 0}})
		}
		f.Odometry(now, &Odometry{Stamp: now, Position: [3]float64{1}, Orientation: [4]float64{1}})
		policy := puckPolicy(c, now, uint64(i+1))
		f.Policy(now, &policy)
		command, _ := f.Step(now)
		if want, ok := map[int][2]float64{99: {-puckLimit, -puckLimit}, 999: {1, -2}}[i]; ok && [2]float64(command.Efforts) != want {
			t.Errorf("tick %d has efforts %v, want %v", i, command.Efforts, want)
		}
	}
	wantWarning(t, f.Diagnostics(), "measurement_lost", "joint_states")
}

func TestStateVectorsAreChecked(t *testing.T) {
	f := NewFeedback(load(t, feedbackRole, "bare_puck"))
	f.State(1, []float64{1, 2})
	f.State(1.001, []float64{3, 4, 5})
	f.State(1.002, []float64{3, math.NaN()})
	if _, state := f.Step(1.002); [2]float64(state.State) != [2]float64{1, 2} {
		t.Errorf("the state is %v", state.State)
	}
	wantWarning(t, f.Diagnostics(), "state_size", "3 values", "has 2")
	wantWarning(t, f.Diagnostics(), "measurement_not_finite")
}
