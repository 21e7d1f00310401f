package expr

import (
	"fmt"
	"math"
)

// MaxGridPoints is the most points that a grid may have, since rollouts count them in float32.
const MaxGridPoints = 1 << 24

// Map is how a model sees a [Grid].
type Map interface {
	// At returns the value at a place, as [Grid.At] does. Its derivative is the slope within the place's cell.
	At(place Vec3) Scalar
}

// Grid is a map of values on a regular lattice, such as costs or the distances to obstacles. Between its points it is
// trilinear, and outside its box it has the value of the nearest point of the box. A grid without values is empty, and reads as 0.
type Grid struct {
	// Size counts the points along x, y and z. A flat map has 1 along z.
	Size [3]int
	// Origin is the place of the first point, and Spacing the distance between two neighbours.
	Origin  [3]float64
	Spacing float64
	// Values has the point (i, j, k) at i + Size[0]·(j + Size[1]·k). They must be finite: a rollout that
	// reads a NaN or an infinity counts as diverged.
	Values []float32
}

// Check returns an error for a grid that cannot be read. It does not go through the values.
func (g *Grid) Check() error {
	points, o := float64(g.Size[0])*float64(g.Size[1])*float64(g.Size[2]), g.Origin
	switch {
	case len(g.Values) == 0:
		return nil
	case min(g.Size[0], g.Size[1], g.Size[2]) < 1:
		return fmt.Errorf("its size is %v, but must be at least 1 along each axis", g.Size)
	case points != float64(len(g.Values)):
		return fmt.Errorf("its size is %v, which makes %.0f points, but it has %d values", g.Size, points, len(g.Values))
	case points > MaxGridPoints:
		return fmt.Errorf("it has %d points, more than the %d allowed", len(g.Values), MaxGridPoints)
	case !(g.Spacing >= 1/math.MaxFloat32 && g.Spacing <= math.MaxFloat32):
		return fmt.Errorf("its spacing is %g, but must be positive and finite in float32", g.Spacing)
	case !(max(math.Abs(o[0]), math.Abs(o[1]), math.Abs(o[2])) <= math.MaxFloat32):
		return fmt.Errorf("its origin is %v, but must be finite in float32", o)
	}
	return nil
}

// Map returns the grid as a Map, for calling a model with plain numbers. It panics at a place that is not constant.
func (g *Grid) Map() Map { return plainMap{g} }

type plainMap struct{ grid *Grid }

func (m plainMap) At(place Vec3) Scalar {
	value, _ := m.grid.At([3]float64{place[0].Float(), place[1].Float(), place[2].Float()})
	return Const(value)
}

// At returns the value at a place, and its gradient there. A place with a NaN in it reads as NaN. The grid must pass Check.
func (g *Grid) At(place [3]float64) (value float64, slope [3]float64) {
	if math.IsNaN(place[0]) || math.IsNaN(place[1]) || math.IsNaN(place[2]) {
		return math.NaN(), slope
	}
	if len(g.Values) == 0 {
		return 0, slope
	}
	var first int
	var strides [3]int
	var shares, rates [3]float64
	stride := 1
	for axis, size := range g.Size {
		if along, last := (place[axis]-g.Origin[axis])/g.Spacing, float64(size-1); along >= last {
			first += (size - 1) * stride
		} else if along >= 0 {
			cell := math.Floor(along)
			first, strides[axis], shares[axis], rates[axis] = first+int(cell)*stride, stride, along-cell, 1/g.Spacing
		}
		stride *= size
	}
	mix := func(low, high, share float64) (value, rise float64) { return low + share*(high-low), high - low }
	row := func(start int) (value, rise float64) {
		return mix(float64(g.Values[start]), float64(g.Values[start+strides[0]]), shares[0])
	}
	layer := func(start int) (value, alongX, alongY float64) {
		near, nearRise := row(start)
		far, farRise := row(start + strides[1])
		value, alongY = mix(near, far, shares[1])
		alongX, _ = mix(nearRise, farRise, shares[1])
		return value, alongX, alongY
	}
	low, lowX, lowY := layer(first)
	high, highX, highY := layer(first + strides[2])
	value, slope[2] = mix(low, high, shares[2])
	slope[0], _ = mix(lowX, highX, shares[2])
	slope[1], _ = mix(lowY, highY, shares[2])
	return value, [3]float64{slope[0] * rates[0], slope[1] * rates[1], slope[2] * rates[2]}
}
