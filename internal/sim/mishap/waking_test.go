package mishap

import (
	"testing"

	"github.com/fmppi/fmppi/internal/control"
	"github.com/fmppi/fmppi/internal/sim"
)

// A planner that wakes from a freeze first plans from the odometry in its queue.
func TestAWakingPlannersFirstPolicyDoesNotThrowTheRobot(t *testing.T) {
	for name, age := range map[string]float64{"its age shows": 1.5, "it seems fresh": 0} {
		w := hovering(t, 0)
		w.FreezePlanner(true)
		w.Run(1.7)
		w.OnPolicy = func(p *control.Policy) sim.Fate {
			w.OnPolicy, p.Measured = nil, p.Measured-age
			for row := range p.Law.Times {
				p.Law.Setpoint[row*p.Law.States] -= 2
			}
			return sim.Fate{}
		}
		w.FreezePlanner(false)
		w.Run(2)
		if greatest := w.Trace.Max(tilt); greatest > 0.2 || w.Feedback.Mode() != control.Tracking {
			t.Errorf("%s: it tilted %.2f rad, and is %v", name, greatest, w.Feedback.Mode())
		}
	}
}
