package sensortest

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/faulttest"
)

func TestPosesCostLittleInGusts(t *testing.T) {
	t.Parallel()
	scenario, _ := sim.FindScenario("quadrotor-goal")
	rmse := func(assignments []string) (sum float64) {
		for seed := range uint64(3) {
			outcome, err := scenario.Run(scenario.Setup(sim.Setup{}.With(assignments...)), seed)
			must.Succeed(t, err)
			sum += outcome.Metrics["rmse"].(float64)
		}
		return sum
	}
	perfect := rmse(noiseless)
	if alone, late := rmse(tracker)/perfect, rmse(camera)/perfect; !(alone <= 1.5 && late <= 2) {
		t.Errorf("against perfect odometry, poses alone cost %.2f times the error, and late ones with an IMU %.2f", alone, late)
	}
}

func TestItFliesOnEachSetOfSensors(t *testing.T) {
	mounted := []string{"odometry.mount.position=[0.2, -0.1, 0.05]", "odometry.mount.rpy=[0.1, 0.7, -2]"}
	for name, sensors := range map[string][]string{
		"odometry and an IMU":      withImu,
		"late odometry":            {"sim.odometry.latency=0.08"},
		"slow odometry":            {"sim.odometry.rate=12"},
		"slow poses":               and(tracker, "sim.odometry.rate=25"),
		"late poses":               and(tracker, "sim.odometry.latency=0.03"),
		"noisy poses":              and(tracker, "sim.noise.position=0.003", "sim.noise.attitude=0.006"),
		"a lidar and an IMU":       and(camera, "sim.odometry.rate=10", "sim.odometry.latency=0.12", "sim.noise.position=0.01"),
		"a shaking IMU":            and(camera, "sim.imu.noise.acceleration=2", "sim.imu.noise.angular_velocity=0.08"),
		"an IMU later than poses":  and(tracker, "sim.imu.enabled=true", "sim.imu.latency=0.015"),
		"a mounted camera":         mounted,
		"a mounted tracker":        and(tracker, mounted...),
		"all mounted, IMU z down":  and(camera, append(mounted, "imu.mount.position=[0.05, 0.08, 0]", "imu.mount.rpy=[3.1416, 0, 0.8]")...),
		"no noise at all":          and(noiseless, camera...),
		"an IMU that comes and go": and(tracker, "sim.imu.enabled=true", "sim.imu.drop_outs=[2.5, 3.5, 4, 4.2, 6, 100]"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFlight(t, sensors...)
			f.setOut()
			f.finish(0.75)
		})
	}
}

func TestAMountFromTFServesAsTheParametersDo(t *testing.T) {
	mount := frames.FromRPY(spatial.Vec{0.2, -0.1, 0.05}, spatial.Vec{0.1, 0.7, -2})
	f := newFlight(t, "sim:odometry.mount.position:=[0.2, -0.1, 0.05]", "sim:odometry.mount.rpy:=[0.1, 0.7, -2]")
	f.run(0.1)
	f.Feedback.Sensors.MountFromTF(mount, frames.Identity())
	f.setOut()
	f.finish(0.7)
}

func TestAWrongTwistIsReplaced(t *testing.T) {
	for name, c := range map[string]struct {
		fault   string
		sensors []string
		midway  bool
		spoil   func(*sensing.Odometry)
	}{
		"empty":               {"twist_empty", nil, false, func(o *sensing.Odometry) { o.Linear, o.Angular = spatial.Vec{}, spatial.Vec{} }},
		"empty without noise": {"twist_empty", noiseless, false, func(o *sensing.Odometry) { o.Linear, o.Angular = spatial.Vec{}, spatial.Vec{} }},
		"no angular part":     {"twist_empty", nil, false, func(o *sensing.Odometry) { o.Angular = spatial.Vec{} }},
		"planar":              {"twist_empty", nil, false, func(o *sensing.Odometry) { o.Linear[2], o.Angular[0], o.Angular[1] = 0, 0, 0 }},
		"emptied in flight":   {"twist_empty", nil, true, func(o *sensing.Odometry) { o.Linear, o.Angular = spatial.Vec{}, spatial.Vec{} }},
		"in the world":        {"twist_frame", nil, false, func(o *sensing.Odometry) { o.Linear = spatial.Quat(o.Orientation).Rotate(o.Linear) }},
		"rates in the world":  {"twist_disagrees", nil, false, func(o *sensing.Odometry) { o.Angular = spatial.Quat(o.Orientation).Rotate(o.Angular) }},
		"z down":              {"twist_disagrees", nil, false, func(o *sensing.Odometry) { o.Linear[1], o.Linear[2] = -o.Linear[1], -o.Linear[2] }},
		"rates with z down":   {"twist_disagrees", nil, false, func(o *sensing.Odometry) { o.Angular[1], o.Angular[2] = -o.Angular[1], -o.Angular[2] }},
		"rates in degrees":    {"twist_disagrees", nil, false, func(o *sensing.Odometry) { o.Angular = spatial.Vec(o.Angular).Scale(180 / math.Pi) }},
		"half as large":       {"twist_disagrees", nil, false, func(o *sensing.Odometry) { o.Linear = spatial.Vec(o.Linear).Scale(0.5) }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFlight(t, and(c.sensors, "sim.rate=200")...)
			spoil := func(r *sensing.Reading) { c.spoil(&r.Odometry) }
			if !c.midway {
				f.spoil(spoil)
			}
			f.setOut()
			f.spoil(spoil)
			f.finish(0.9)
			faulttest.WantCounted(t, f.World, c.fault)
		})
	}
}

func TestASoundTwistIsLeftAlone(t *testing.T) {
	for name, sensors := range map[string][]string{
		"as it is": nil, "Gazebo's": {"sim.gazebo.enabled=true"}, "slow": {"sim.odometry.rate=15"},
		"beside noisy poses": {"sim.noise.position=0.02", "sim.noise.attitude=0.02"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f, replaced := newFlight(t, sensors...), false
			f.run(0.3)
			f.OnStep = func() { replaced = replaced || f.Feedback.Sensors.Estimated() && !f.Feedback.Sensors.Overdue() }
			f.setOut()
			if f.run(3); replaced {
				t.Errorf("the faults counted are %v", f.faults())
			}
		})
	}
}

func TestFaultsOfPosesAndOfTheImu(t *testing.T) {
	type spoiler func(r *sensing.Reading, elapsed float64, random *rand.Rand)
	during := func(seconds float64, spoil spoiler) spoiler {
		return func(r *sensing.Reading, elapsed float64, random *rand.Rand) {
			if elapsed < seconds {
				spoil(r, elapsed, random)
			}
		}
	}
	shifted := func(r *sensing.Reading, _ float64, _ *rand.Rand) { r.Odometry.Position[1] += 0.25 }
	scattered := func(r *sensing.Reading, _ float64, random *rand.Rand) {
		r.Odometry.Position, r.Odometry.Orientation = sim.Noise(random, 1), spatial.FromRotationVector(sim.Noise(random, 1))
	}
	flipped := func(r *sensing.Reading, _ float64, _ *rand.Rand) {
		r.Odometry.Orientation = spatial.Quat(r.Odometry.Orientation).Mul(spatial.FromEuler(0, 0, math.Pi))
	}
	trackerAndImu := and(tracker, withImu...)
	for name, c := range map[string]struct {
		fault   string
		sensors []string
		// stray is how far the robot may be from where it would have been, m.
		stray float64
		spoil spoiler
	}{
		"one pose is off":          {"pose_outlier", tracker, 0.02, during(0.01, shifted)},
		"one slow pose is off":     {"pose_outlier", camera, 0.01, during(0.05, shifted)},
		"markers swap for 80 ms":   {"pose_outlier", trackerAndImu, 0.01, during(0.08, flipped)},
		"rubbish for 0.3 s":        {"pose_outlier", trackerAndImu, 0.03, during(0.3, scattered)},
		"rubbish for 60 ms, alone": {"pose_outlier", tracker, 0.05, during(0.06, scattered)},
		"poses have no stamps":     {"stamp_zero", trackerAndImu, 0.03, func(r *sensing.Reading, _ float64, _ *rand.Rand) { r.Odometry.Stamp = 0 }},
		"the IMU has no stamps":    {"imu_clock", trackerAndImu, 0.03, func(r *sensing.Reading, _ float64, _ *rand.Rand) { r.Imu.Stamp = 0 }},
		"the IMU's clock is off":   {"imu_clock", camera, 0.03, func(r *sensing.Reading, _ float64, _ *rand.Rand) { r.Imu.Stamp += 3600 }},
		"its stamps are 15 ms off": {"", camera, 0.06, func(r *sensing.Reading, _ float64, _ *rand.Rand) { r.Imu.Stamp -= 0.015 }},
		"one stamp leaps ahead":    {"", camera, 0.01, during(0.004, func(r *sensing.Reading, _ float64, _ *rand.Rand) { r.Imu.Stamp += 0.3 })},
		"the IMU gives NaN":        {"measurement_not_finite", camera, 0.01, during(0.02, func(r *sensing.Reading, _ float64, _ *rand.Rand) { r.Imu.Rate[0] = math.NaN() })},
		"the IMU has a spike":      {"", camera, 0.15, during(0.004, func(r *sensing.Reading, _ float64, _ *rand.Rand) { r.Imu.Force[0], r.Imu.Rate[1] = 150, 15 })},
		"the IMU stops":            {"imu_lost", trackerAndImu, 0.05, func(r *sensing.Reading, _ float64, _ *rand.Rand) { r.HasImu = false }},
		"its scale is 3 % off": {"", camera, 0.05, func(r *sensing.Reading, _ float64, _ *rand.Rand) {
			r.Imu.Force, r.Imu.Rate = spatial.Vec(r.Imu.Force).Scale(1.03), spatial.Vec(r.Imu.Rate).Scale(0.97)
		}},
		"all stamps leap ahead": {"clock_stepped", camera, 0.1, func(r *sensing.Reading, _ float64, _ *rand.Rand) {
			r.Odometry.Stamp, r.Imu.Stamp = r.Odometry.Stamp+1000, r.Imu.Stamp+1000
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f, undisturbed, random := newFlight(t, c.sensors...), newFlight(t, c.sensors...), rand.New(rand.NewPCG(1, 1))
			f.setOut()
			undisturbed.setOut()
			start := f.Time
			f.spoil(func(r *sensing.Reading) { c.spoil(r, f.Time-start, random) })
			f.run(2.5)
			undisturbed.run(2.5)
			stray := 0.0
			for i, s := range f.Trace.Samples {
				stray = max(stray, spatial.Vec(s.Truth.Position).Sub(undisturbed.Trace.Samples[i].Truth.Position).Norm())
			}
			if t.Logf("strayed %.3f m, faults %v", stray, f.faults()); !(stray <= c.stray) {
				t.Errorf("it may stray %g m", c.stray)
			}
			faulttest.WantCounted(t, f.World, c.fault)
		})
	}
}

func TestALastingJumpOfThePosesIsFollowed(t *testing.T) {
	for name, sensors := range map[string][]string{"alone": tracker, "with an IMU": camera} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f, jump := newFlight(t, sensors...), frames.FromRPY(spatial.Vec{0.4, -0.3, 0.2}, spatial.Vec{2: 0.8})
			f.setOut()
			f.spoil(func(r *sensing.Reading) {
				r.Odometry.Position, r.Odometry.Orientation = jump.Point(r.Odometry.Position), jump.Attitude.Mul(r.Odometry.Orientation)
			})
			f.run(5)
			if miss, tilt := f.missOver(1, jump.Inverse().Point(goal)), f.Trace.Max((*sim.Sample).Tilt); miss > 0.06 || tilt > 0.75 {
				t.Errorf("%.2f m from the goal, after a tilt of %.2f rad", miss, tilt)
			}
			faulttest.WantCounted(t, f.World, "estimator_jump")
		})
	}
}

// Neither fault shows while the robot is at rest.
func TestAnImuThatIsWrongInMotionIsDropped(t *testing.T) {
	for name, spoil := range map[string]func(*sensing.Imu){
		"turned a quarter": func(m *sensing.Imu) {
			turn := spatial.FromEuler(0, 0, math.Pi/2)
			m.Force, m.Rate = turn.Rotate(m.Force), turn.Rotate(m.Rate)
		},
		"turned half round": func(m *sensing.Imu) {
			m.Force[0], m.Force[1], m.Rate[0], m.Rate[1] = -m.Force[0], -m.Force[1], -m.Rate[0], -m.Rate[1]
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFlight(t, withImu...)
			f.spoil(func(r *sensing.Reading) { spoil(&r.Imu) })
			f.setOut()
			f.finish(1)
			faulttest.WantCounted(t, f.World, "imu_disagrees")
		})
	}
}

func TestItFliesAgainAfterTheSimulatorIsReset(t *testing.T) {
	for name, sensors := range map[string][]string{"poses": tracker, "poses and an IMU": camera, "odometry and an IMU": withImu} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFlight(t, sensors...)
			f.setOut()
			must.Succeed(t, f.Reset())
			if f.run(1); f.Truth.Position[2] > 0.1 || f.Status().State != "ready" {
				t.Errorf("it is %s at %.2f", f.Status().State, f.Truth.Position)
			}
			f.setOut()
			f.finish(0.7)
		})
	}
}

func TestItFliesOnWhenThePlannerRestarts(t *testing.T) {
	f := newFlight(t, camera...)
	f.setOut()
	f.KillPlanner()
	f.run(1.5)
	must.Succeed(t, f.RestartPlanner())
	f.finish(0.7)
}
