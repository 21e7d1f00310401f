package unitree

import (
	"errors"
	"math"

	"github.com/fmppi/fmppi/internal/msg"
)

var errSlow = errors.New("the joints in " + stateTopic + " move more slowly than their velocities say, as in a simulator that falls " +
	"behind real time. The robot may fall: lower the feedback node's rate, lengthen the simulator's step, or have it publish /clock")

// pace notices a robot whose time runs slower than the node's. With no stamps, only its joints can show that.
type pace struct {
	angles [motorCount]float32
	time   float64
	// Over the present span the joints have moved so far, and claimed so much by their velocities, rad.
	moved, claimed float64
	slowSpans      int
}

// slow takes a state, and reports whether it ends one of several slow spans in a row.
func (p *pace) slow(now float64, m *msg.LowState) bool {
	const leastRate, span, slowest, confirmations = 0.5, 4, 0.8, 3 // rad/s, rad
	dt := now - p.time
	for i := range p.angles {
		motor := &m.MotorState[i]
		step, rate := float64(motor.Q-p.angles[i]), float64(motor.Dq)
		if p.angles[i] = motor.Q; math.Abs(rate) > leastRate && dt >= 0 && dt < longestTick {
			p.moved += step * math.Copysign(1, rate)
			p.claimed += math.Abs(rate) * dt
		}
	}
	if p.time = now; p.claimed < span {
		return false
	}
	if p.slowSpans++; !(p.moved < slowest*p.claimed) {
		p.slowSpans = 0
	}
	p.moved, p.claimed = 0, 0
	return p.slowSpans >= confirmations
}
