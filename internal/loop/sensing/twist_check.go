package sensing

import (
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// twistCheck compares the way travelled with the integral of the velocity, as read and as it would be
// read in the other frame.
type twistCheck struct {
	duration                   float64
	travelled, read, otherwise spatial.Vec
}

func (c *twistCheck) add(a, b *motion, frame string, log *faults.Log) {
	const window, shortest = 0.25, 0.03
	other, advice := b.attitude.Rotate(b.velocity), "child"
	if frame == "child" {
		other, advice = b.attitude.Conj().Rotate(b.velocity), "world, or to mixed if its angular part is in the child frame"
	}
	dt := b.time - a.time
	c.duration += dt
	c.travelled = c.travelled.Add(b.position.Sub(a.position))
	c.read = c.read.Add(b.velocity.Scale(dt))
	c.otherwise = c.otherwise.Add(other.Scale(dt))
	if c.duration < window {
		return
	}
	way, miss := c.travelled.Norm(), c.read.Sub(c.travelled).Norm()
	switch {
	case miss < shortest || miss < 0.3*way:
	case c.otherwise.Sub(c.travelled).Norm() < miss/3:
		log.Hold(faults.TwistFrame, advice)
	case miss > 5*shortest && miss > 0.5*way:
		log.Hold(faults.TwistDisagrees, "")
	}
	*c = twistCheck{}
}
