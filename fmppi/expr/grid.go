package expr

import "math"

// Grid is a map of values on a regular lattice, such as costs or the distances to obstacles. Between its points it is
// trilinear, and outside its box it has the value of the nearest point of the box. A grid without values is empty, and reads as 0.
type Grid struct {
	// Size counts the points along x, y and z. A flat map has 1 along z.
	Size [3]int
	// Origin is the place of the first point, and Spacing the distance between two neighbours.
	Origin  [3]float64
	Spacing float64
	// Values has the point (i, j, k) at i + Size[0]·(j + Size[1]·k).
	Values []float32
}

// At returns the value at a place, and its gradient there.
func (g *Grid) At(place [3]float64) (value float64, slope [3]float64) {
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
