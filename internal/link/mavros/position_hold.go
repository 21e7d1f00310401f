package mavros

import (
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
)

// positionHold flies the simulated robot while no setpoints do, with a plain cascade, and tells when it has landed.
type positionHold struct {
	hoverThrottle float64
	aloft         bool
	// lowFor is how long the robot has not sunk on a low throttle.
	lowFor float64

	seen               bool
	time               float64
	position, velocity spatial.Vec
	attitude           spatial.Quat
	target, integral   spatial.Vec
	holding, tookOff   bool
}

func newPositionHold(hoverThrottle float64, aloft bool) positionHold {
	return positionHold{hoverThrottle: hoverThrottle, aloft: aloft}
}

// holdHere has the next steer choose its target afresh.
func (h *positionHold) holdHere() { h.holding, h.tookOff = false, false }

func (h *positionHold) observe(now float64, odometry *sensing.Odometry, throttle float64) {
	const low, lifting, still, landingTime = 0.4, 0.6, 0.25, 0.5 // hover throttles, hover throttles, m/s, s
	const integralGain = 3                                       // 1/s³
	dt := min(now-h.time, 0.1)
	h.seen, h.time, h.position, h.attitude = true, now, odometry.Position, odometry.Orientation
	h.velocity = h.attitude.Rotate(odometry.Linear)
	if h.lowFor += dt; throttle > low*h.hoverThrottle || h.velocity.Norm() > still {
		h.lowFor = 0
	}
	h.aloft = h.lowFor < landingTime && (h.aloft || throttle > lifting*h.hoverThrottle && h.velocity[2] > still)
	if h.holding {
		h.integral = h.integral.Add(h.target.Sub(h.position).Limit(0.5).Scale(integralGain * dt)).Limit(spatial.Gravity)
	}
}

// steer returns the throttle and the rates for a mode.
func (h *positionHold) steer(mode string) (throttle float64, rates spatial.Vec) {
	const takeOffHeight, reach, descent, idle = 2.0, 1.0, 0.5, 0.1 // m, m, m, hover throttles
	const stiffness, damping, tiltRate, steepest = 4.0, 4.0, 7.0, 0.6
	if !h.seen || !h.aloft && mode != takeOffMode {
		h.holding, h.integral = false, spatial.Vec{}
		return idle * h.hoverThrottle, rates
	}
	if !h.holding {
		h.holding, h.target = true, h.position.Add(h.velocity.Scale(damping/stiffness/2))
	}
	switch {
	case mode == landMode:
		h.target[2] = h.position[2] - descent
	case mode == takeOffMode && !h.tookOff:
		h.target[2], h.tookOff = h.position[2]+takeOffHeight, true
	}
	pull := h.target.Sub(h.position).Limit(reach).Scale(stiffness).Sub(h.velocity.Scale(damping)).Add(h.integral)
	up := max(pull[2]+spatial.Gravity, 1)
	pull = spatial.Vec{pull[0], pull[1]}.Limit(steepest * up).Add(spatial.Vec{2: up})
	inBody := h.attitude.Conj().Rotate(pull)
	return spatial.Clamp(h.hoverThrottle*inBody[2]/spatial.Gravity, idle*h.hoverThrottle, 1), spatial.Vec{-inBody[1], inBody[0]}.Scale(tiltRate / pull.Norm())
}
