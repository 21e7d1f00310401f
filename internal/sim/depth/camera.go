package depth

import (
	"math"
	"math/rand/v2"
	"slices"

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
	c.points = slices.Grow(c.points[:0], c.Rows*c.Columns)[:c.Rows*c.Columns]
	across, down := 2*math.Tan(c.Across/2)/float64(c.Columns), 2*math.Tan(c.Down/2)/float64(c.Rows)
	ray := func(column, row float64) spatial.Vec {
		return spatial.Vec{1, across * (float64(c.Columns)/2 - column), down * (float64(c.Rows)/2 - row)}
	}
	// Few solids can show in one tile of the image.
	const tile = 12
	for top := 0; top < c.Rows; top += tile {
		for left := 0; left < c.Columns; left += tile {
			middle := pose.Attitude.Rotate(ray(float64(left+tile/2), float64(top+tile/2)))
			c.near = slices.DeleteFunc(append(c.near[:0], scene.Solids...), func(solid Solid) bool {
				return !c.mayMeet(solid, pose.Position, middle, math.Hypot(across, down)*tile/2)
			})
			for row := top; row < min(top+tile, c.Rows); row++ {
				for column := left; column < min(left+tile, c.Columns); column++ {
					pixel := ray(float64(column)+0.5, float64(row)+0.5)
					point := pixel.Scale(c.measure(c.cast(scene.Ground, pose.Position, pose.Attitude.Rotate(pixel))))
					c.points[row*c.Columns+column] = [3]float32{float32(point[0]), float32(point[1]), float32(point[2])}
				}
			}
		}
	}
	return c.points
}

// mayMeet is false if a solid lies outside a cone, whose radius is the depth times spread.
func (c *Camera) mayMeet(solid Solid, from, axis spatial.Vec, spread float64) bool {
	const touching = 0.05 // m
	for depth := 0.0; depth < c.Furthest; {
		room := solid.Distance(from.Add(axis.Scale(depth))) - depth*spread
		if room < touching {
			return true
		}
		depth += room / (axis.Norm() + spread)
	}
	return false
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
