// Package orders takes what users ask of the robot: goals, trajectories, velocities, obstacles, take-off and
// landing. It checks each order, puts it in the odometry's frame and on the robot's clock, and hands it to the
// robot's Task. An order that is refused changes nothing, and the diagnostics say why.
package orders

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop"
	"github.com/fmppi/fmppi/internal/loop/faults"
)

// Manager owns the robot's Task, and is what the planner remembers of orders besides.
type Manager struct {
	loop      *loop.Base
	situation *robots.Situation
	refresh   func(now float64) bool
	task      robots.Task

	// pending holds the last motion and the last obstacles that came while there was no measurement.
	pending [2]func() error
	// obstacles are given again to each new Task.
	obstacles []robots.Obstacle
	// last is the last motion obeyed, without its trajectory, if obeyed is true.
	last   robots.Order
	obeyed bool
	// moving says that a velocity is in force, which came at moved.
	moving bool
	moved  float64
	// unstamped says that a goal has come without a stamp, which is worth only one warning.
	unstamped bool
}

const motionSlot, obstacleSlot = 0, 1

// NewManager returns a manager with a new Task. Before an order it calls refresh, which brings the situation
// up to date, or reports false for lack of a measurement.
func NewManager(base *loop.Base, situation *robots.Situation, refresh func(now float64) bool) *Manager {
	return &Manager{loop: base, situation: situation, refresh: refresh, task: base.Config.Model.NewTask(nil)}
}

// Task is the one in use.
func (m *Manager) Task() robots.Task { return m.task }

// RebuildTask carries the Task's state over to the model of the loop's new configuration.
func (m *Manager) RebuildTask() { m.task = m.loop.Config.Model.NewTask(m.task) }

// HasMotion reports whether the Task has obeyed an order to move that has not been forgotten.
func (m *Manager) HasMotion() bool { return m.obeyed }

// Forget voids the orders to move. The obstacles stay.
func (m *Manager) Forget() { m.pending[motionSlot], m.obeyed, m.moving = nil, false, false }

// Refuse shows in the diagnostics why the node has dropped an order, and returns that reason.
func (m *Manager) Refuse(now float64, reason error) error {
	m.loop.Clock.Advance(now)
	return m.refuse(reason)
}

func (m *Manager) refuse(reason error) error {
	if reason != nil {
		m.loop.Faults.RaiseWithCause(faults.OrderRefused, reason.Error())
		m.loop.UpdateDiagnostics()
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
	if m.refresh(now) {
		return m.refuse(m.obey(order))
	}
	kept, slot := *order, motionSlot
	kept.Trajectory, kept.Obstacles = slices.Clone(order.Trajectory), slices.Clone(order.Obstacles)
	switch order.Kind {
	case robots.Move:
		return nil // it would be stale, and another will come
	case robots.Avoid:
		slot = obstacleSlot
	}
	m.pending[slot] = func() error { return m.obey(&kept) }
	return nil
}

func (m *Manager) obey(order *robots.Order) error {
	if err := m.task.Obey(m.situation, order); err != nil {
		return err
	}
	if order.Kind == robots.Avoid {
		m.obstacles = append(m.obstacles[:0], order.Obstacles...)
		return nil
	}
	m.last, m.obeyed = *order, true
	m.last.Trajectory, m.last.Obstacles = nil, nil
	m.moving, m.moved = order.Kind == robots.Move && (order.Velocity != [3]float64{} || order.YawRate != 0), m.loop.Clock.Elapsed
	return nil
}

// StopWhenSilent orders zero velocity once cmd_vel has been silent for too long.
func (m *Manager) StopWhenSilent() {
	if m.moving && m.loop.Clock.Since(m.moved) > m.loop.Config.Planner.VelocityTimeout {
		m.loop.Faults.Raise(faults.VelocitySilent)
		m.last, m.moving = robots.Order{Kind: robots.Move}, false
		_ = m.refuse(m.obey(&m.last)) // shown in the diagnostics
	}
}

// ResetTask starts a Task that knows nothing but the obstacles.
func (m *Manager) ResetTask() {
	m.task = m.loop.Config.Model.NewTask(nil)
	if len(m.obstacles) > 0 && m.pending[obstacleSlot] == nil {
		m.pending[obstacleSlot] = func() error { return m.obey(&robots.Order{Kind: robots.Avoid, Obstacles: m.obstacles}) }
	}
}

// KeepGoalIfUnmoved tells a clock that was set back under a flying robot from a simulation that was reset.
// It forgets the orders, except for a goal in the first case.
func (m *Manager) KeepGoalIfUnmoved() {
	const unmoved = 0.2 // m
	last, obeyed, before := m.last, m.obeyed, m.loop.Sensors.PositionAtRestart
	m.Forget()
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
