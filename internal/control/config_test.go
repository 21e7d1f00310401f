package control

import (
	"slices"
	"strings"
	"testing"
)

func TestBadSettingsAreRefusedByName(t *testing.T) {
	planner, feedback := load(t, plannerRole, "puck"), load(t, feedbackRole, "puck")
	for _, c := range []struct {
		config *Config
		name   string
		value  any
		word   string
	}{
		{planner, "solver.temperature", 0, "solver.temperature"},
		{planner, "solver.samples", 1 << 40, "solver.samples"},
		{planner, "solver.horizon", 100000, "solver.horizon"},
		{planner, "solver.sigma", []float64{1, 2}, "sigma"},
		{planner, "solver.sigma", []float64{}, "sigma"},
		{planner, "solver.playback", "loop", "solver.playback"},
		{planner, "robot.type", "bare_puck", "robot.type"},
		{feedback, "safety.command", 11, "safety.command"},
		{feedback, "safety.command", []float64{1, 2}, "safety.command"},
		{feedback, "robot.mass", 2, "planner"},
		{feedback, "odometry.twist_frame", "world", "planner"},
		{feedback, "solver.samples", 64, "planner"},
	} {
		if next, err := c.config.With(map[string]any{"rate": 100, c.name: c.value}); next != nil || err == nil || !strings.Contains(err.Error(), c.word) {
			t.Errorf("%s = %v gave %v", c.name, c.value, err)
		}
	}
}

func TestThePlannersChangesReachTheFeedbackNode(t *testing.T) {
	planner := with(t, load(t, plannerRole, "puck"), map[string]any{"robot.mass": "2.5", "odometry.delay": 0.01, "rate": 10})
	// Loading a dump sets every name to the value that it has.
	feedback := with(t, load(t, feedbackRole, "puck"), map[string]any{"robot.mass": 1, "rate": 300})
	feedback, err := feedback.WithShared(planner.Shared())
	if err != nil {
		t.Fatal(err)
	}
	if feedback.Robot.(*puck).Mass != 2.5 || feedback.Odometry.Delay != 0.01 || feedback.Feedback.Rate != 300 || feedback.sharedRevision != planner.sharedRevision {
		t.Errorf("%+v", feedback)
	}
	for _, text := range []string{load(t, plannerRole, "legged_puck").Shared(), `{"start_enabled": true}`, "{"} {
		if _, err := feedback.WithShared(text); err == nil {
			t.Errorf("%s was taken", text)
		}
	}
}

func TestSolverSettings(t *testing.T) {
	settings := defaultPlannerSettings()
	settings.Solver.Sigma = []float64{1, 2}
	got := settings.solverSettings(3)
	if !slices.Equal(got.Sigma, []float64{3, 6}) || got.Hold < 1/settings.Rate || got.NoGains || got.Shaped || got.Whiten {
		t.Errorf("%+v", got)
	}
	settings.Solver.Playback, settings.Solver.Gains = "trajectory", false
	if got = settings.solverSettings(1); got.Hold != 0 || !got.NoGains {
		t.Errorf("%+v", got)
	}
}
