package reference

import (
	"math"
	"sort"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// curve is the shape of a path. It works its knots out as they are needed.
type curve struct {
	points []Point
	// open says that more points are expected, so the curve runs on past its last.
	open bool
	// contradicted says that a velocity has been set aside for being far from what the positions say.
	contradicted bool

	// knots is a cache by the point's index, and cached holds that index plus one.
	knots  [cacheSize]knot
	cached [cacheSize]int32
}

const cacheSize = 512

func (c *curve) set(points []Point) {
	c.points = points
	clear(c.cached[:])
}

func (c *curve) setOpen(open bool) {
	if open != c.open {
		c.open, c.cached[(len(c.points)+cacheSize-1)%cacheSize] = open, 0
	}
}

func (c *curve) start() float64 { return c.points[0].Time }
func (c *curve) end() float64   { return c.points[len(c.points)-1].Time }

// after returns the index of the first point that is later than a time.
func (c *curve) after(time float64) int {
	return sort.Search(len(c.points), func(i int) bool { return c.points[i].Time > time })
}

func (c *curve) knot(i int) knot {
	slot := i % cacheSize
	if c.cached[slot] != int32(i+1) {
		c.knots[slot], c.cached[slot] = c.estimateKnot(i), int32(i+1)
	}
	return c.knots[slot]
}

func (c *curve) at(time float64) motion {
	i := c.after(time)
	switch {
	case i == 0:
		return motion{position: c.points[0].Position, yaw: c.points[0].Yaw}
	case i == len(c.points) && c.open:
		return c.beyond(time)
	case i == len(c.points):
		return motion{position: c.points[i-1].Position, yaw: c.points[i-1].Yaw}
	}
	from, to := c.knot(i-1), c.knot(i)
	switch {
	case c.breaks(i):
		return straightLeg(from, to, time)
	case to.time-from.time <= denseInterval:
		return denseLeg(&from, &to, time)
	}
	return waypointLeg(from, to, time)
}

// beyond carries the last motion on, and lets its acceleration fade.
func (c *curve) beyond(time float64) motion {
	const fade = 0.4 // s
	last := len(c.points) - 1
	k := c.knot(last)
	ahead := max(time-k.time, 0)
	left := math.Exp(-ahead / fade)
	gained := fade * (1 - left)
	m := motion{
		position:     k.position.Add(k.velocity.Scale(ahead)).Add(k.acceleration.Scale(fade * (ahead - gained))),
		velocity:     k.velocity.Add(k.acceleration.Scale(gained)),
		acceleration: k.acceleration.Scale(left), yaw: k.yaw,
	}
	if earlier := max(last-3, 0); earlier < last {
		before := c.knot(earlier)
		m.yaw += gained * spatial.WrapAngle(k.yaw-before.yaw) / (k.time - before.time)
	}
	return m
}
