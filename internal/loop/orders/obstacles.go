package orders

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
)

// Avoid replaces the obstacles of the last such call, or says why not.
func (m *Manager) Avoid(now float64, frame string, obstacles []robots.Obstacle) error {
	return m.takeObstacles(now, frame, obstacles, 0)
}

// RecallObstacles is Avoid for those of an earlier planner. TF may take a while to tell this one of their frame.
func (m *Manager) RecallObstacles(now float64, frame string, obstacles []robots.Obstacle) {
	const patience = 5                                                        // s
	_ = m.takeObstacles(now, frame, obstacles, m.loop.Clock.Elapsed+patience) // shown in the status
}

// takeObstacles waits for the frame until a time on Clock.Elapsed.
func (m *Manager) takeObstacles(now float64, frame string, obstacles []robots.Obstacle, until float64) error {
	if err := CheckObstacles(obstacles); err != nil {
		return m.Refuse(now, err)
	}
	kept := slices.Clone(obstacles)
	var place func() error
	place = func() error {
		placed, err := m.placeObstacles(kept, frame)
		switch {
		case err == nil:
			m.pending[obstacleSlot] = nil
			return m.avoid(placed)
		case m.loop.Clock.Elapsed < until:
			m.pending[obstacleSlot] = place
			return nil
		}
		return err
	}
	return m.submit(now, obstacleSlot, place)
}

func (m *Manager) avoid(obstacles []robots.Obstacle) error {
	err := m.task.Obey(m.situation, &robots.Order{Kind: robots.Avoid, Obstacles: obstacles})
	if err == nil {
		m.obstacles = obstacles
	}
	return err
}
