package doctor

import (
	"slices"
	"testing"

	"github.com/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/internal/loop/diagnostics"
)

func TestTheWatchLastsUntilTheVerdictIsSure(t *testing.T) {
	for name, c := range map[string]struct {
		spoil  func(system)
		enough bool
	}{
		"sound":                 {func(system) {}, true},
		"broken":                {func(s system) { s.send("/odometry", 5, 0) }, true},
		"asked for longer":      {func(s system) { s.Seconds = 10 }, false},
		"a fault has just come": {func(s system) { s.showFrom(4, feedback, "warning.frame_ned", "NED") }, false},
		"no parameters yet":     {func(s system) { delete(s.Parameters, planner) }, false},
		"an unseen planner":     {func(s system) { s.drop(planner) }, false},
		"discovery goes on":     {func(s system) { s.publish("/pid", "/command/rotor_speeds", arrayType) }, false},
		"a topic is new":        {func(s system) { s.send("/odometry", 5, 0).Since = began + watched - 2 }, false},
	} {
		s := newSystem()
		s.See(began, s.Graph)
		c.spoil(s)
		if s.See(began+watched, s.Graph); s.Enough() != c.enough {
			t.Errorf("%s: enough is %t", name, !c.enough)
		}
		if s.See(began+60, s.Graph); !s.Enough() {
			t.Errorf("%s: the watch does not end", name)
		}
	}
}

func TestNodesThatShutDownAreJudgedAsTheyWere(t *testing.T) {
	s := newSystem()
	s.See(began, s.Graph)
	s.Streams["/odometry"].Samples = s.Streams["/odometry"].Samples[:800]
	s.showFrom(4, feedback, "mode", "stopped")
	for i, node := range []string{planner, "/robot", feedback} {
		s.drop(node)
		s.See(began+4+0.4*float64(i), s.Graph)
	}
	if result := s.Judge(); !s.Enough() || !result.Healthy || len(result.Notes) != 1 || result.Notes[0].Name != "nodes_ended" {
		t.Error(result.Text())
	}
}

func TestItListensToNoCommandsAndIsNoListener(t *testing.T) {
	s := newSystem()
	s.port(feedback, diagnostics.OptionalInputPrefix, "command/rotor_speeds", "/command/rotor_speeds", arrayType)
	if topics := s.Wanted().Topics(); !slices.Equal(topics, []string{"/clock", "/imu", "/odometry"}) {
		t.Errorf("it wants %v", topics)
	}
	s.See(s.Now, append(s.Graph, graph.Endpoint{Node: "/" + NodePrefix + "7", Topic: "/state", Type: arrayType}))
	if seen := s.Graph.On("/state"); seen != nil {
		t.Errorf("another doctor counts: %v", seen)
	}
}
