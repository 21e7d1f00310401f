package quadruped

import "github.com/fmppi/fmppi/fmppi/robots"

// Progress implements robots.Reporter.
func (t *task) Progress() robots.Progress {
	phase := t.phase()
	still := t.twist == twist{} && (phase == robots.Standing || !t.robot.Gait.IdleStand && phase == robots.Walking)
	return robots.Progress{Phase: phase, Arrived: still && (t.arrived || t.aim == followVelocity)}
}

func (t *task) phase() robots.Phase {
	switch {
	case t.wanted == fallen:
		return robots.Fallen
	case t.wanted == lying && t.posture == upright:
		return robots.LyingDown
	case t.wanted == lying:
		return robots.Lying
	case t.lifted():
		return robots.Lifted
	case !t.ready():
		return robots.StandingUp
	case t.gait.over(t.time):
		return robots.Standing
	}
	return robots.Walking
}
