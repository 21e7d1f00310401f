package surroundings

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/must"
)

var (
	flier  = robots.Sight{Radius: 0.35, Reach: 7, Range: 1.2}
	walker = robots.Sight{Radius: 0.45, Reach: 3, Range: 1, Step: 0.12, Height: 0.5}
)

// rig stands in for the control loop and the node.
type rig struct {
	testing.TB
	*Mapper
	loop        Robot
	measurement robots.Measurement
	clock       *clock.Node
	log         *faults.Log
	cloud       Cloud
}

func newRig(t testing.TB, sight robots.Sight, position spatial.Vec) *rig {
	r := &rig{TB: t, loop: Robot{Sight: &sight, Frame: "odom", BodyFrames: [2]string{"base_link"}}, clock: clock.NewNode()}
	r.Mapper, r.log = NewMapper(NewExchange(r.loop), &frames.Tree{}), faults.NewLog(r.clock)
	r.measurement.Time, r.measurement.Attitude = 100, spatial.Identity()
	r.moveTo(position)
	return r
}

// pass lets some seconds go by.
func (r *rig) pass(seconds float64) {
	r.measurement.Time += seconds
	r.clock.Elapsed += seconds
	r.loop.Elapsed = r.clock.Elapsed
	r.exchange.Tell(&r.loop, &r.measurement, r.log)
	r.Update()
}

func (r *rig) moveTo(position spatial.Vec) {
	r.measurement.Position = position
	r.pass(0.02)
}

func (r *rig) pose() frames.Transform {
	return frames.Transform{Position: r.measurement.Position, Attitude: r.measurement.Attitude}
}

func (r *rig) send(frame string, stamp float64, points [][3]float32) error {
	r.cloud.Pack(points)
	r.cloud.Frame, r.cloud.Stamp = frame, stamp
	defer r.Update()
	return r.TakeCloud(&r.cloud)
}

// see sends points that are in the body's frame.
func (r *rig) see(points ...[3]float32) {
	r.Helper()
	must.Succeed(r, r.send("base_link", r.measurement.Time, points))
}

func (r *rig) field() expr.Grid { return r.exchange.Field(r.loop.Era) }

func (r *rig) distance(place spatial.Vec) float64 {
	field := r.field()
	if len(field.Values) == 0 {
		return math.Inf(1)
	}
	value, _ := field.At(place)
	return value
}

func (r *rig) wantObstacle(what string, place spatial.Vec) {
	r.Helper()
	if d := r.distance(place); d > r.box.spacing {
		r.Errorf("%s: the nearest obstacle to %.2f is %.2f m off", what, place, d)
	}
}

func (r *rig) wantFree(what string, place spatial.Vec, clearance float64) {
	r.Helper()
	if d := r.distance(place); d < clearance {
		r.Errorf("%s: an obstacle is %.2f m from %.2f", what, d, place)
	}
}

// warning returns the text of a fault that is on show, or nothing.
func (r *rig) warning(f faults.Fault) string {
	r.pass(0.001)
	var snapshot faults.Snapshot
	r.log.CopyTo(&snapshot)
	for _, w := range snapshot.Warnings() {
		if w.Name == f.Name() {
			return w.Text
		}
	}
	return ""
}

// shape gives how far along a ray it is met, or infinity.
type shape func(from, along spatial.Vec) float64

func floor(from, along spatial.Vec) float64 { return ahead(-from[2] / along[2]) }

func wallAt(x float64) shape {
	return func(from, along spatial.Vec) float64 { return ahead((x - from[0]) / along[0]) }
}

func trunk(x, y, radius float64) shape {
	return func(from, along spatial.Vec) float64 {
		dx, dy := from[0]-x, from[1]-y
		a, b := along[0]*along[0]+along[1]*along[1], dx*along[0]+dy*along[1]
		return ahead((-b - math.Sqrt(b*b-a*(dx*dx+dy*dy-radius*radius))) / a)
	}
}

func ahead(distance float64) float64 {
	if distance > 0 {
		return distance
	}
	return math.Inf(1)
}

// photograph returns what a depth camera of 90° by 60° sees along its x axis, to 12 m, with NaN for the rest.
func photograph(camera frames.Transform, columns, rows int, scene ...shape) (points [][3]float32) {
	for row := range rows {
		for column := range columns {
			ray := spatial.Vec{1, (2*float64(column)+1)/float64(columns) - 1, 0.577 * ((2*float64(row)+1)/float64(rows) - 1)}
			along, depth := camera.Attitude.Rotate(ray), math.Inf(1)
			for _, meet := range scene {
				depth = min(depth, meet(camera.Position, along))
			}
			if depth > 12 {
				depth = math.NaN()
			}
			points = append(points, single(ray.Scale(depth)))
		}
	}
	return points
}

func single(v spatial.Vec) [3]float32 { return [3]float32{float32(v[0]), float32(v[1]), float32(v[2])} }

// film shows the robot's camera a scene for some frames.
func (r *rig) film(count int, scene ...shape) {
	r.Helper()
	for range count {
		r.see(photograph(r.pose(), 120, 80, scene...)...)
	}
}
