package sensing

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// twistCheck compares each part of the odometry's twist with the change in its poses, over short spans.
type twistCheck struct {
	linear, angular twistPart
	last            motion
	started         bool
	// duration is that of the span so far. In it, the linear part would add up to otherwise if it were read in the other frame.
	duration  float64
	otherwise spatial.Vec
	// wrongFrame says that the linear part has agreed only when read so.
	wrongFrame bool
}

// noise is the standard deviations of a pose.
type noise struct{ position, attitude float64 }

// twistPart is the linear or the angular part.
type twistPart struct {
	// unfilled counts, for each entry that has been zero ever since all were, how often the pose has moved along it.
	unfilled [3]int
	filled   [3]bool
	agreement
}

// blank takes the parts that are replaced out of a motion.
func (c *twistCheck) blank(m *motion) {
	if c.linear.replaced() {
		m.Velocity = spatial.Vec{}
	}
	if c.angular.replaced() {
		m.Spin = spatial.Vec{}
	}
}

func (c *twistCheck) replaced() bool { return c.linear.replaced() || c.angular.replaced() }

func (p *twistPart) replaced() bool { return p.disagrees || p.empty() }

func (p *twistPart) empty() bool {
	return max(p.unfilled[0], p.unfilled[1], p.unfilled[2]) >= clock.Confirmations
}

// add takes a message, and the motion that it describes.
func (c *twistCheck) add(message *Odometry, b *motion, frame string, n noise, log *faults.Log) {
	const span, longestStep = 0.06, 0.25 // s
	a := c.last
	dt, started := b.Time-a.Time, c.started
	if c.last, c.started = *b, true; !started || dt <= 0 || dt > longestStep {
		return
	}
	travelled, turned := b.Position.Sub(a.Position), a.Attitude.Conj().Mul(b.Attitude).RotationVector()
	asGiven := motion{Velocity: travelled, Spin: turned}
	other, advice := b.Attitude.Rotate(b.Velocity), "child"
	switch frame {
	case "child":
		asGiven.Velocity = b.Attitude.Conj().Rotate(travelled)
		other, advice = b.Attitude.Conj().Rotate(b.Velocity), "world, or to mixed if its angular part is in the child frame"
	case "world":
		asGiven.Spin = b.Attitude.Rotate(turned)
	}
	c.linear.add(message.Linear, asGiven.Velocity.Scale(1/dt), travelled, spatial.Mix(a.Velocity, b.Velocity, 0.5).Scale(dt))
	c.angular.add(message.Angular, asGiven.Spin.Scale(1/dt), turned, spatial.Mix(a.Spin, b.Spin, 0.5).Scale(dt))
	c.otherwise = c.otherwise.Add(other.Scale(dt))
	if c.duration += dt; c.duration >= span {
		const wrongShare = 0.4
		otherMiss := c.otherwise.Sub(c.linear.moved).Norm()
		if c.linear.judge(leastSpeed*c.duration+3*n.position, wrongShare) {
			c.wrongFrame = otherMiss < c.linear.miss.Norm()/2
		}
		c.angular.judge(leastSpin*c.duration+3*n.attitude, wrongShare)
		c.duration, c.otherwise = 0, spatial.Vec{}
	}
	c.warn(advice, log)
}

func (p *twistPart) add(given, fromPoses, moved, claimed spatial.Vec) {
	const deadBand = 0.01 // m/s or rad/s. With steps of 1 ms, Gazebo rounds a fifth of that to zero.
	for i, value := range given {
		if p.filled[i] = p.filled[i] && given != (spatial.Vec{}) || value != 0; p.filled[i] {
			p.unfilled[i] = 0
		} else if math.Abs(fromPoses[i]) > deadBand {
			p.unfilled[i] = min(p.unfilled[i]+1, clock.Confirmations)
		}
	}
	p.agreement.add(moved, claimed)
}

func (c *twistCheck) warn(frameAdvice string, log *faults.Log) {
	if c.linear.disagrees && c.wrongFrame {
		log.Hold(faults.TwistFrame, frameAdvice)
		return
	}
	if parts := nameParts(c.linear.empty(), c.angular.empty()); parts != "" {
		log.Hold(faults.TwistEmpty, parts)
	}
	if parts := nameParts(c.linear.disagrees && !c.linear.empty(), c.angular.disagrees && !c.angular.empty()); parts != "" {
		log.Hold(faults.TwistDisagrees, parts)
	}
}

func nameParts(linear, angular bool) string {
	switch {
	case linear && angular:
		return "linear and angular"
	case linear:
		return "linear"
	case angular:
		return "angular"
	}
	return ""
}
