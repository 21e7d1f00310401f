// Package orders takes what users ask of the robot: goals, trajectories, velocities, obstacles, take-off and
// landing. It checks each order, decides whether the robot's state admits it, puts it in the odometry's frame and on
// the robot's clock, and hands it to the robot's Task. An order that is refused changes nothing, and the status says why.
package orders

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/text"
)

// Manager owns the robot's Task, and is what the planner remembers of orders besides.
type Manager struct {
	// OnRefusal, if set, is told the reason for each refusal. It must not wait.
	OnRefusal func(reason string)
	// Frames are those of TF, for the node to fill.
	Frames frames.Tree

	loop      *loop.Base
	situation *robots.Situation
	refresh   func(now float64) bool
	task      robots.Task
	// These are the task, if it is such. Asking at each solve would allocate now and then, for the runtime's cache.
	reporter robots.Reporter
	notifier robots.Notifier
	limiter  robots.Limiter

	admission
	velocity velocityOrder
	path     pathOrder
	status   wire.Status

	// pending holds the last motion and the last obstacles that came while there was no measurement.
	pending [2]func() error
	// obstacles are given again to each new Task.
	obstacles []robots.Obstacle
	// last is the last motion obeyed, without its trajectory, if obeyed is true.
	last   robots.Order
	obeyed bool
	// newGoal says that the status has yet to show the goal of the last order.
	newGoal bool
	// unstamped says that a goal has come without a stamp, which is worth only one warning.
	unstamped bool
}

const motionSlot, obstacleSlot = 0, 1

// NewManager returns a manager with a new Task. Before an order it calls refresh, which brings the situation
// up to date, or reports false for lack of a measurement.
func NewManager(base *loop.Base, situation *robots.Situation, refresh func(now float64) bool) *Manager {
	m := &Manager{
		loop: base, situation: situation, refresh: refresh,
		admission: admission{epoch: wire.UnheardEpoch, enabled: true, admitted: clock.Never},
	}
	m.newTask(nil)
	return m
}

func (m *Manager) newTask(previous robots.Task) {
	m.task = m.loop.Config.Model.NewTask(previous)
	m.reporter, _ = m.task.(robots.Reporter)
	m.limiter, _ = m.task.(robots.Limiter)
	m.notifier, _ = m.task.(robots.Notifier)
}

// Task is the one in use.
func (m *Manager) Task() robots.Task { return m.task }

// RebuildTask carries the Task's state over to the model of the loop's new configuration.
func (m *Manager) RebuildTask() { m.newTask(m.task) }

// HasMotion reports whether the Task has obeyed an order to move that has not been forgotten.
func (m *Manager) HasMotion() bool { return m.obeyed }

// forget voids the orders to move. The obstacles stay.
func (m *Manager) forget() {
	m.pending[motionSlot], m.obeyed, m.velocity = nil, false, velocityOrder{}
	m.path.Stop()
}

// Refuse shows why the node has dropped an order, and returns that reason.
func (m *Manager) Refuse(now float64, reason error) error {
	m.loop.Clock.Advance(now)
	return m.refuse(reason)
}

func (m *Manager) refuse(reason error) error {
	if reason == nil {
		m.loop.Stats.Refusal = ""
		return nil
	}
	m.status.Refusals++
	m.status.Refusal = text.OneLine(reason.Error())
	m.loop.Stats.Refusal = m.status.Refusal
	m.loop.Faults.RaiseWithCause(faults.OrderRefused, m.status.Refusal)
	m.loop.UpdateDiagnostics()
	if m.OnRefusal != nil {
		m.OnRefusal(m.status.Refusal)
	}
	return reason
}

// submit carries an order out now, or as soon as there is a measurement.
func (m *Manager) submit(now float64, slot int, carryOut func() error) error {
	if m.refresh(now) {
		return m.refuse(carryOut())
	}
	m.pending[slot] = carryOut
	return nil
}

// ObeyPending carries out the orders that came while there was no measurement.
func (m *Manager) ObeyPending() {
	for slot, carryOut := range m.pending {
		if carryOut != nil {
			m.pending[slot] = nil
			_ = m.refuse(carryOut()) // its sender has long had an answer
		}
	}
}

// Obey takes an order that is in the odometry's frame and on the robot's clock, or says why not.
// A velocity lasts for command.velocity_timeout.
func (m *Manager) Obey(now float64, order *robots.Order) error {
	if err := checkOrder(order); err != nil {
		return m.Refuse(now, err)
	}
	switch order.Kind {
	case robots.Move:
		return m.Move(now, "", order.Velocity, order.YawRate)
	case robots.Follow:
		return m.Follow(now, trajectoryOf(order.Trajectory))
	case robots.Avoid:
		return m.Avoid(now, "", order.Obstacles)
	}
	if err := m.admit(now, order.Kind, order.Pose); err != nil {
		return m.refuse(err)
	}
	kept := robots.Order{Kind: order.Kind, Pose: order.Pose}
	return m.submit(now, motionSlot, func() error { return m.obey(&kept) })
}

// obey gives the Task an order that takes the place of any other to move.
func (m *Manager) obey(order *robots.Order) error {
	if err := m.task.Obey(m.situation, order); err != nil {
		return err
	}
	m.path.Stop()
	m.note(order)
	return nil
}

// note remembers an order that the Task has obeyed.
func (m *Manager) note(order *robots.Order) {
	m.last, m.obeyed, m.velocity = *order, true, velocityOrder{}
	m.last.Trajectory = nil
	m.newGoal = order.Kind != robots.Move
	if order.Kind == robots.Rise && m.progress.Phase == robots.Fallen {
		m.progress.Phase = robots.Active // a goal may follow before the next solve
	}
	m.turns++
}

// Steer keeps a velocity or a trajectory going. Call it before each of the Task's Prepare.
func (m *Manager) Steer() {
	m.rest()
	m.steerVelocity()
	m.steerPath()
}

// ResetTask starts a Task that knows nothing but the obstacles.
func (m *Manager) ResetTask() {
	m.newTask(nil)
	if len(m.obstacles) > 0 && m.pending[obstacleSlot] == nil {
		m.pending[obstacleSlot] = func() error { return m.avoid(m.obstacles) }
	}
}

// ShiftClock moves a trajectory along with a step of the robot's clock.
func (m *Manager) ShiftClock(step float64) { m.path.Shift(step) }

// KeepGoalIfUnmoved tells a clock that was set back under a flying robot from a simulation that was reset.
// It forgets the orders, except for a goal in the first case.
func (m *Manager) KeepGoalIfUnmoved() {
	const unmoved = 0.2 // m
	last, obeyed, before := m.last, m.obeyed, m.loop.Sensors.PositionAtRestart
	m.forget()
	if !obeyed || last.Kind != robots.GoTo {
		return
	}
	m.pending[motionSlot] = func() error {
		if before.Sub(m.loop.Sensors.Measurement.Position).Norm() > unmoved {
			return nil
		}
		return m.obey(&last)
	}
}
