package depth

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/frames"
)

// Camera is a stereo depth camera. It looks along the x axis of its frame, with y to the left and z up.
type Camera struct {
	Columns, Rows int
	// Across and Down are the angles of view.
	Across, Down float64
	// Nearest and Furthest bound the depths that it reports, m.
	Nearest, Furthest float64
	// Noise times the squared depth is the depth's standard deviation, and Dropout is the share of pixels with no depth.
	Noise, Dropout float64

	random *rand.Rand
	near   []Solid
	points [][3]float32
}

// NewCamera returns one with the view of an Intel RealSense D435, whose image is thinned to 96 by 60 pixels.
func NewCamera(seed uint64) *Camera {
	const degree = math.Pi / 180
	return &Camera{
		Columns: 96, Rows: 60, Across: 87 * degree, Down: 58 * degree, Nearest: 0.2, Furthest: 8, Noise: 0.002, Dropout: 0.05,
		random: rand.New(rand.NewPCG(seed, 11)),
	}
}

// Look returns a point in the camera's frame for each pixel, by rows, until the next call. One with no depth is NaN.
func (c *Camera) Look(scene *Scene, pose frames.Transform) [][3]float32 {
	left, up := math.Tan(c.Across/2), math.Tan(c.Down/2)
	c.near, c.points = c.near[:0], c.points[:0]
	forward := pose.Attitude.Rotate(spatial.Vec{1})
	// A sphere about the middle of the view's far side holds all of the view.
	middle, radius := pose.Position.Add(forward.Scale(c.Furthest)), c.Furthest*max(1, math.Hypot(left, up))
	for _, solid := range scene.Solids {
		if solid.Distance(middle) < radius && solid.Distance(pose.Position) < math.Hypot(c.Furthest, radius) {
			c.near = append(c.near, solid)
		}
	}
	for row := range c.Rows {
		for column := range c.Columns {
			ray := spatial.Vec{1, left * (1 - float64(2*column+1)/float64(c.Columns)), up * (1 - float64(2*row+1)/float64(c.Rows))}
			point := ray.Scale(c.measure(c.cast(scene.Ground, pose.Position, pose.Attitude.Rotate(ray))))
			c.points = append(c.points, [3]float32{float32(point[0]), float32(point[1]), float32(point[2])})
		}
	}
	return c.points
}

func (c *Camera) cast(ground float64, from, direction spatial.Vec) float64 {
	depth := math.Inf(1)
	if direction[2] < 0 {
		depth = (ground - from[2]) / direction[2]
	}
	for _, solid := range c.near {
		if hit := solid.hit(from, direction); hit < depth {
			depth = hit
		}
	}
	return depth
}

func (c *Camera) measure(depth float64) float64 {
	if depth < c.Nearest || depth > c.Furthest || c.random.Float64() < c.Dropout {
		return math.NaN()
	}
	return depth + c.Noise*depth*depth*c.random.NormFloat64()
}
