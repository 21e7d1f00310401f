package orders

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/reference"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

// Memory returns the status, and what another planner needs besides the Task's reference and the path.
func (m *Manager) Memory() wire.Memory {
	memory := wire.Memory{Epoch: m.epoch, Status: m.status, Following: m.path.Active()}
	if v := &m.velocity; v.inForce() {
		memory.Velocity, memory.YawRate, memory.InWorld, memory.Until = v.linear, v.yawRate, v.inWorld, v.until
	}
	for kind, s := range m.streams {
		if s.barred && m.loop.Clock.Elapsed < s.quiet {
			memory.Barred |= 1 << kind
		}
	}
	return memory
}

// Path is the generator of the trajectory in force, for reading.
func (m *Manager) Path() *reference.Generator { return &m.path.Generator }

// KeptPath is what was left of another planner's path, and the time of its schedule that the robot had reached.
type KeptPath struct {
	Points          []reference.Point
	Origin, Reached float64
}

// Recall takes up the orders of a planner that is gone, unless this one has newer.
func (m *Manager) Recall(memory wire.Memory, path KeptPath) {
	if m.status.Refusals == 0 {
		m.status.Refusal = memory.Status.Refusal
	}
	m.status.Refusals += memory.Status.Refusals
	if memory.Epoch != m.epoch {
		return
	}
	m.turns++
	for kind := range m.streams {
		if memory.Barred&(1<<kind) == 0 || m.obeyed && m.last.Kind == robots.Rise {
			continue
		}
		s := &m.streams[kind]
		// The stream may have reached this planner before the memory did.
		if s.quiet > 0 {
			m.forget()
			m.ResetTask()
		}
		s.barred, s.quiet = true, m.loop.Clock.Elapsed+streamPause
	}
	if m.obeyed || m.pending[motionSlot] != nil {
		return
	}
	m.pending[motionSlot] = func() error {
		limits, left := m.loop.Config.Model.Limits, memory.Until-m.situation.Time
		switch {
		case memory.Following && len(path.Points) > 0 && limits != nil:
			robot := m.robot()
			m.path.Resume(path.Points, path.Origin, path.Reached, &robot, limits)
			m.beginPath(false)
		case memory.Until != 0 && left > 0 && validVelocity(memory.Velocity, memory.YawRate):
			given := m.loop.Clock.Elapsed - max(m.loop.Config.Planner.VelocityTimeout-left, 0)
			return m.move(velocityOrder{linear: memory.Velocity, yawRate: memory.YawRate, inWorld: memory.InWorld, given: given, until: memory.Until})
		}
		return nil
	}
}
