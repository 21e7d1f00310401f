package quadruped

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/sim/depth"
)

// camera is a depth camera on the robot's nose. The plant casts its rays, so it sees the rough ground and the legs too.
type camera struct {
	operator *Operator
	// lens has the angles of view, the range and the noise.
	lens   *depth.Camera
	mount  frames.Transform
	random *rand.Rand
	next   float64
	points [][3]float32
}

func newCamera(o *Operator, seed uint64) *camera {
	const pitch = 0.2
	mount := frames.FromRPY(spatial.Vec{1.3*o.settings().HipPosition[0] + 0.02}, spatial.Vec{1: pitch})
	return &camera{operator: o, lens: depth.NewCamera(seed), mount: mount, random: rand.New(rand.NewPCG(seed, 7)), next: o.Time}
}

// look gives the planner a cloud, if one is due.
func (c *camera) look() {
	const period, columns, rows = 0.1, 64, 32
	o, lens := c.operator, c.lens
	if o.Time < c.next {
		return
	}
	pose := frames.Transform{Position: o.Truth.Position, Attitude: o.Truth.Attitude}.Mul(c.mount)
	c.next, c.points = c.next+period, c.points[:0]
	for row := range rows {
		for column := range columns {
			ray := spatial.Vec{1, math.Tan(lens.Across/2) * (1 - float64(2*column+1)/columns), math.Tan(lens.Down/2) * (1 - float64(2*row+1)/rows)}
			far := Of(o.World).Ray(pose.Position, pose.Attitude.Rotate(ray))
			if far < lens.Nearest || far > lens.Furthest || c.random.Float64() < lens.Dropout {
				far = math.NaN()
			}
			point := ray.Scale(far + lens.Noise*far*far*c.random.NormFloat64())
			c.points = append(c.points, [3]float32{float32(point[0]), float32(point[1]), float32(point[2])})
		}
	}
	o.keepError(o.See(pose, c.points))
}
