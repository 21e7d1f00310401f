package surroundings

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/must"
)

func TestACloudIsPlacedByThePoseAtItsStamp(t *testing.T) {
	// The robot flies at 4 m/s and turns at 2 rad/s, and its gimbal turns too.
	body := func(time float64) frames.Transform {
		return frames.FromRPY(spatial.Vec{4 * (time - 100), 0, 1}, spatial.Vec{2: 2 * (time - 100)})
	}
	gimbal := func(time float64) frames.Transform {
		return frames.FromRPY(spatial.Vec{2: -0.1}, spatial.Vec{1: 3 * (time - 100)})
	}
	optical := frames.FromRPY(spatial.Vec{0.2}, spatial.Vec{-math.Pi / 2, 0, -math.Pi / 2})
	odomInMap := frames.FromRPY(spatial.Vec{30, -7, 1}, spatial.Vec{2: 1})
	poses := map[string]func(float64) frames.Transform{
		"base_link":  body,
		"/optical":   func(time float64) frames.Transform { return body(time).Mul(optical) },
		"gimbal":     func(time float64) frames.Transform { return body(time).Mul(gimbal(time)) },
		"uav/camera": func(time float64) frames.Transform { return body(time).Mul(optical) },
		"odom":       func(float64) frames.Transform { return frames.Identity() },
		"world":      func(float64) frames.Transform { return frames.Identity() },
		"map":        func(float64) frames.Transform { return odomInMap.Inverse() },
	}
	for _, bodyOnTF := range []bool{false, true} {
		r := newRig(t, flier, spatial.Vec{})
		r.loop.SameFrames, r.measurement.Velocity, r.measurement.AngularVelocity = []string{"world"}, spatial.Vec{4}, spatial.Vec{2: 2}
		must.Succeed(t, r.tree.Add("base_link", "optical", optical, true))
		must.Succeed(t, r.tree.Add("uav/base_link", "uav/camera", optical, true))
		must.Succeed(t, r.tree.Add("map", "odom", odomInMap, false))
		for range 1500 {
			now := r.measurement.Time + 0.002
			r.measurement.Position, r.measurement.Attitude = body(now).Position, body(now).Attitude
			r.pass(0.002)
			must.Succeed(t, r.tree.AddAt("base_link", "gimbal", gimbal(now+0.05), false, now+0.05))
			if bodyOnTF { // and late
				must.Succeed(t, r.tree.AddAt("odom", "base_link", body(now-0.3), false, now-0.3))
			}
		}
		for frame, pose := range poses {
			for _, age := range []float64{0.707, 0.05, -0.03} {
				r.memory.points = nil
				stamp, tree := r.measurement.Time-age, r.pose().Point(spatial.Vec{4, 2, 0.5})
				must.Succeed(t, r.send(frame, stamp, [][3]float32{single(pose(stamp).Inverse().Point(tree))}))
				r.wantObstacle(frame, tree)
			}
		}
	}
}

func TestACloudOnAnotherClockIsPlacedByItsReceipt(t *testing.T) {
	for _, stamp := range []float64{0, 12.5, 1.8e9} {
		r := newRig(t, flier, spatial.Vec{5, 0, 0})
		if must.Succeed(t, r.send("odom", stamp, nil)); r.warning(faults.CloudClock) != "" {
			t.Errorf("a cloud in a fixed frame needs no stamp, and has %g", stamp)
		}
		if must.Succeed(t, r.send("base_link", stamp, [][3]float32{{2, 0, 0}})); r.warning(faults.CloudClock) == "" {
			t.Errorf("no warning of the stamp %g", stamp)
		}
		r.wantObstacle("the point", spatial.Vec{7, 0, 0})
	}
}

func TestACloudFromBeforeAJumpIsDropped(t *testing.T) {
	r := newRig(t, flier, spatial.Vec{})
	stamp := r.measurement.Time
	r.loop.Era++
	r.moveTo(spatial.Vec{3, 0, 0})
	must.Succeed(t, r.send("base_link", stamp, [][3]float32{{2, 0, 0}}))
	if len(r.field().Values) > 0 {
		t.Error("it was taken")
	}
}
