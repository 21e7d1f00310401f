package sensortest

import (
	"math"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim/quadrotor"
)

func planar(r *sensing.Reading) {
	o := &r.Odometry
	o.Position[2], o.Orientation = 0, spatial.FromEuler(0, 0, spatial.Quat(o.Orientation).Yaw())
	o.Linear[2], o.Angular[0], o.Angular[1] = 0, 0, 0
}

// ned describes the world as north, east and down, and the body as forward, right and down.
func ned(r *sensing.Reading) {
	flip, o := spatial.Quat{0, 1, 0, 0}, &r.Odometry
	o.Position, o.Orientation, o.Linear, o.Angular = flip.Rotate(o.Position), flip.Mul(o.Orientation).Mul(flip.Conj()), flip.Rotate(o.Linear), flip.Rotate(o.Angular)
	r.Imu.Force, r.Imu.Rate = flip.Rotate(r.Imu.Force), flip.Rotate(r.Imu.Rate)
}

func wantWords(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q does not say %q", text, word)
		}
	}
}

func TestUnfitMeasurementsKeepTheRobotDown(t *testing.T) {
	for name, c := range map[string]struct {
		sensors    []string
		spoil      func(*sensing.Reading)
		cause, fix string
	}{
		"planar odometry": {nil, planar, "planar", "make it 3D"},
		"planar poses":    {tracker, planar, "planar", "make it 3D"},
		"NED with an IMU": {withImu, ned, "gravity points the wrong way", "z points up"},
		"NED by its name": {nil, func(r *sensing.Reading) { ned(r); r.Odometry.Frame = "odom_ned" }, "NED", "z points up"},
		"a body with z down": {nil, func(r *sensing.Reading) {
			r.Odometry.Orientation = spatial.Quat(r.Odometry.Orientation).Mul(spatial.Quat{0, 1, 0, 0})
		}, "NED", "odometry.mount.rpy"},
		"an IMU with z down": {and(camera, "sim:imu.mount.rpy:=[3.1416, 0, 0]"), nil, "gravity points the wrong way", "imu.mount.rpy"},
		"a tilted camera":    {and(withImu, "sim:odometry.mount.rpy:=[0, 0.5, 0]"), nil, "disagree by 0.5", "odometry.mount.rpy"},
		"an IMU in g":        {withImu, func(r *sensing.Reading) { r.Imu.Force = spatial.Vec(r.Imu.Force).Scale(1 / spatial.Gravity) }, "imu reads 1", "m/s²"},
		"a gyroscope in degrees": {withImu, func(r *sensing.Reading) {
			r.Imu.Rate = spatial.Vec(r.Imu.Rate).Scale(180 / math.Pi)
		}, "imu has disagreed", "units"},
		"slow odometry":       {[]string{"sim.odometry.rate=5"}, nil, "at 5 Hz", "faster"},
		"slow poses":          {and(tracker, "sim.odometry.rate=10"), nil, "at 10 Hz", "add an IMU"},
		"slow despite an IMU": {and(camera, "sim.odometry.rate=2.1"), nil, "at 2.1 Hz", "faster"},
		"late odometry":       {[]string{"sim.odometry.latency=0.25"}, nil, "0.25 s after", "cut their latency"},
		"late despite an IMU": {and(camera, "sim.odometry.latency=0.7"), nil, "0.7 s after", "cut their latency"},
		"hidden latency":      {[]string{"sim.odometry.latency=0.07", "odometry.max_latency=0.05"}, nil, "not compensated", "odometry.max_latency"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFlight(t, c.sensors...)
			if c.spoil != nil {
				f.spoil(c.spoil)
			}
			f.run(1.2)
			err := f.takeOff()
			if err == nil || f.GoTo(goal, 0) == nil {
				t.Fatalf("an order was taken; the faults counted are %v", f.faults())
			}
			wantWords(t, err.Error(), c.cause, c.fix)
			if f.run(1); f.highest() > 0 {
				t.Errorf("it rose by %.2f m", f.highest())
			}
		})
	}
}

func TestTheChecksCanBeTurnedOff(t *testing.T) {
	f := newFlight(t, "safety.flight_checks=false")
	f.spoil(func(r *sensing.Reading) { r.Odometry.Frame = "ned" })
	f.setOut()
	f.finish(0.7)
}

func TestAnIgnoredImuDoesNoHarm(t *testing.T) {
	f := newFlight(t, and(withImu, "imu.enabled=false", "sim:imu.mount.rpy:=[3.1416, 0, 0]")...)
	f.setOut()
	f.finish(0.7)
}

func TestATakeOffIsGivenUpOnFaultsThatDoNotShowAtRest(t *testing.T) {
	for name, c := range map[string]struct {
		sensors []string
		spoil   func(*sensing.Reading)
		cause   string
		wait    float64
	}{
		"planar without noise":             {and(noiseless, quadrotor.Calm...), planar, "planar", 1},
		"NED without an IMU":               {nil, ned, "NED", 1},
		"NED poses":                        {tracker, ned, "NED", 1},
		"planar, ordered before any check": {nil, planar, "planar", 0},
		"NED, ordered before any check":    {withImu, ned, "NED", 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFlight(t, c.sensors...)
			f.spoil(c.spoil)
			f.run(c.wait)
			must.Succeed(t, f.takeOff())
			f.run(5)
			wantWords(t, f.Status().Refusal, "gave up", c.cause)
			plant := quadrotor.Of(f.World)
			if t.Logf("rose by %.2f m, impact %.1f m/s", f.highest(), plant.ImpactSpeed); f.highest() > 0.7 || f.Status().State != "ready" || !plant.Landed {
				t.Errorf("it ends %s", f.Status().State)
			}
			if f.takeOff() == nil || f.GoTo(goal, 0) == nil {
				t.Error("it would try again")
			}
			f.OnReading = nil
			f.Enable(false)
			f.run(1)
			f.Enable(true)
			f.run(0.5)
			if c.wait > 0 && c.cause == "NED" { // the checks have found the other faults meanwhile
				must.Succeed(t, f.takeOff())
			}
		})
	}
}

func TestAHeavyRobotWithoutNoiseTakesOff(t *testing.T) {
	f := newFlight(t, and(and(noiseless, quadrotor.Calm...), "sim.mass_error=0.4")...)
	f.setOut()
	f.finish(0.7)
}

func TestAHeavyRobotThatStartsInTheAirIsNotGivenUp(t *testing.T) {
	f := newFlight(t, "sim.mass_error=0.6", "sim.start.position=[0, 0, 1.5]", "sim.motor_lag=0.04")
	must.Succeed(t, f.GoTo(goal, 0))
	f.run(1)
	f.finish(0.9)
}

func TestNoisyPosesDoNotStartTheRotors(t *testing.T) {
	for _, sensors := range [][]string{tracker, and(tracker, "sim.odometry.rate=30"), camera} {
		f := newFlight(t, and(sensors, "sim.noise.position=0.02", "sim.noise.attitude=0.02")...)
		if f.RunUntil(10, func() bool { return !quadrotor.Of(f.World).Landed }) {
			t.Errorf("%v: it left the ground after %.1f s", sensors, f.Time)
		}
	}
}
