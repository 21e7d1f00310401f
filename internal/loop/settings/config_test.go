package settings_test

import (
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/loop/looptest"
	"github.com/fmppi/fmppi/internal/loop/settings"
)

func TestBadSettingsAreRefusedByName(t *testing.T) {
	planner, feedback := looptest.Load(t, settings.PlannerRole, "puck"), looptest.Load(t, settings.FeedbackRole, "puck")
	for _, c := range []struct {
		config *settings.Config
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
	planner := looptest.With(t, looptest.Load(t, settings.PlannerRole, "puck"), map[string]any{"robot.mass": "2.5", "odometry.delay": 0.01, "rate": 10})
	// Loading a dump sets every name to the value that it has.
	feedback := looptest.With(t, looptest.Load(t, settings.FeedbackRole, "puck"), map[string]any{"robot.mass": 1, "rate": 300})
	feedback, err := feedback.WithShared(planner.Shared())
	if err != nil {
		t.Fatal(err)
	}
	if feedback.Robot.(*looptest.Puck).Mass != 2.5 || feedback.Odometry.Delay != 0.01 || feedback.Feedback.Rate != 300 || feedback.SharedRevision != planner.SharedRevision {
		t.Errorf("%+v", feedback)
	}
	for _, text := range []string{looptest.Load(t, settings.PlannerRole, "legged_puck").Shared(), `{"start_enabled": true}`, "{"} {
		if _, err := feedback.WithShared(text); err == nil {
			t.Errorf("%s was taken", text)
		}
	}
}

func TestAnUnknownWiringIsRefused(t *testing.T) {
	in, err := config.Read(config.Assignment("robot.type=miswired"))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := settings.Load(in, config.Node{Role: settings.FeedbackRole}); err == nil || !strings.Contains(err.Error(), "Wiring is 7") {
		t.Errorf("the error is %v", err)
	}
}

type miswired struct{}

func init() { robots.Register("miswired", func() robots.Robot { return &miswired{} }) }

func (*miswired) Model() (*robots.Model, error) { return &robots.Model{Wiring: 7}, nil }
