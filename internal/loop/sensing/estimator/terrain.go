package estimator

import "github.com/fmppi/fmppi/fmppi/spatial"

// terrain keeps the height from drifting. Soft feet bias the vertical velocity, but not the slope from the rear feet
// to the front ones, and the ground rises by that slope times the way.
type terrain struct {
	// footholds are where each foot last stood firmly, in the world.
	footholds [MaxFeet]spatial.Vec
	known     [MaxFeet]bool
	// ground is their middle, at the height that the slopes so far add up to. count is how many it is the middle of.
	ground spatial.Vec
	count  float64
}

// level returns by how much to raise the estimate after a time dt, and raises the footholds with it.
func (t *terrain) level(dt float64) (rise float64) {
	const timeConstant, steepest = 0.5, 1 // s
	var middle, tilt spatial.Vec
	count := 0.0
	for i, p := range t.footholds {
		if t.known[i] {
			count++
			middle = spatial.Mix(middle, p, 1/count)
		}
	}
	// Least squares in z, held level in a direction along which the footholds do not spread.
	spread := spatial.Mat{{0: 1e-4}, {1: 1e-4}, {2: 1}}
	for i, p := range t.footholds {
		if d := p.Sub(middle); t.known[i] {
			flat := spatial.Vec{d[0], d[1]}
			spread[0], spread[1], tilt = flat.Scale(d[0]).Add(spread[0]), flat.Scale(d[1]).Add(spread[1]), tilt.Add(flat.Scale(d[2]))
		}
	}
	height := t.ground[2] + spread.Inverse().MulVec(tilt).Limit(steepest).Dot(middle.Sub(t.ground))
	if count != t.count {
		height = middle[2]
	}
	t.ground, t.count, rise = spatial.Vec{middle[0], middle[1], height}, count, (height-middle[2])*dt/timeConstant
	for i := range t.footholds {
		t.footholds[i][2] += rise
	}
	return rise
}
