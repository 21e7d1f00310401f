package config

import (
	"strings"
	"testing"

	"github.com/fmppi/fmppi/internal/must"
)

func TestSectionsMatchAsInROS(t *testing.T) {
	for _, c := range []struct {
		section, namespace string
		matches            bool
	}{
		{"/**", "", true}, {"/**", "/a/b", true},
		{"planner", "/", true}, {"/planner", "", true}, {"planner", "/uav1", false},
		{"/*", "", true}, {"/*", "/uav1", false},
		{"/*/planner", "/uav1", true}, {"/*/planner", "", false}, {"/*/planner", "/a/b", false},
		{"/**/planner", "", true}, {"/**/planner", "/uav1", true}, {"/**/planner", "a/b/", true}, {"/**/feedback", "/uav1", false},
		{"/uav1/**", "/uav1/b", true}, {"/uav1/**", "/uav2", false}, {"/uav1/planner", "/uav1", true}, {"/**/b/*", "/a/b", true},
	} {
		values := mustLoad(t, Node{Role: "planner", Namespace: c.namespace, DefaultRobot: "cart"}, text(under(c.section, "rate: 77")))
		if rate, _ := values.Get("rate"); (rate == 77.0) != c.matches {
			t.Errorf("section %s in namespace %q: rate is %v", c.section, c.namespace, rate)
		}
	}
	nested := text("uav1:\n  brain:\n    ros__parameters:\n      rate: 77\n")
	wantValue(t, mustLoad(t, Node{Role: "planner", Name: "brain", Namespace: "uav1", DefaultRobot: "cart"}, nested), "rate", "77.0")
}

func TestWhichValueWins(t *testing.T) {
	own, shared := under("/**/planner", "rate: 2"), under("/**", "rate: 3")
	for want, sources := range map[string][]Source{
		"10.0": nil,
		"2.0":  {text(own + shared)},
		"3.0":  {text(own), text(shared)},
		"4.0":  {text(under("/**", "rate: -1")), Assignment("rate:=4")},
		"5.0":  {Assignment("planner:rate:=5"), Assignment("feedback:rate:=6")},
		"7.0":  {Assignment("rate=4"), text(under("/**", "rate: 7"))},
	} {
		wantValue(t, mustLoad(t, planner, sources...), "rate", want)
	}
}

func TestTheBuiltinFileIsTheBaseEvenForARenamedNode(t *testing.T) {
	values := mustLoad(t, Node{Role: "planner", Name: "brain", Namespace: "/cellar"}, Assignment("robot.type:=wagon"), Assignment("robot.mass:=50"))
	for name, want := range map[string]string{"solver.samples": "8", "rate": "25.0", "robot.mass": "50.0"} {
		wantValue(t, values, name, want)
	}
}

func TestANodeNeedsARobot(t *testing.T) {
	_, _, err := load(Node{Role: "planner", Namespace: "/uav1"}, text(under("planner", "robot.type: cart")))
	must.Fail(t, err, "robot.type is not set for /uav1/planner", "/**/planner matches it in any namespace")
}

func TestWarnings(t *testing.T) {
	mass := Assignment("robot.mass:=2")
	for want, sources := range map[string][]Source{
		"my.yaml:3: ignoring unknown parameter solver.sampels; did you mean solver.samples?": {mass, text(under("/**", "solver.sampels: 5"))},
		"my.yaml:3: ignoring unknown parameter camera.lenses":                                {mass, text(under("/**", "camera.lenses: [{f: 2}]"))},
		"my.yaml has no section that matches the node /planner":                              {mass, text(under("/uav2/**", "rate: 5"))},
		"no section that matches":                                 {mass, text(under("/*/planner", "rate: 5") + under("/*/feedback", "rate: 5"))},
		"ignoring unknown parameter robot_description":            {mass, text(under("/**", "robot_description: "+strings.Repeat("<link/>", maxText)))},
		"my.yaml has no section":                                  {mass, text("# nothing\n")},
		"the section /planer does not match the node /planner":    {mass, text(under("/**", "rate: 5") + under("planer", "rate: 5"))},
		"start_enabled is a parameter of another fmppi node":      {Assignment("start_enabled:=true")},
		"gives robot.mass, so the robot is taken to weigh 1.0 kg": {Assignment("robot.type:=cart")},
		"": {mass, SharedAssignment("start_enabled=true"), text(under("feedback", "rate: 5")),
			text(under("/**", "start_enabled: true", "sim.wind: 1") + under("camera", "lens: 1"))},
	} {
		_, warnings, err := load(planner, sources...)
		if err != nil || len(warnings) != min(len(want), 1) || !strings.Contains(strings.Join(warnings, ""), want) {
			t.Errorf("got %q and %v, want only the warning %q", warnings, err, want)
		}
	}
}

func TestBadAssignments(t *testing.T) {
	for assignment, want := range map[string]string{
		"rate":              "not of the form name=value",
		":=5":               "not of the form name=value",
		"rate:=":            "rate is \"\", and must be a finite number",
		"solver.sigma:=[1":  "the value of solver.sigma",
		"solver.sigma:=1,2": "which is not a list: write [a, b",
		"robot.mas:=1":      "unknown parameter robot.mas; did you mean robot.mass?",
		"Solver.Samples:=1": "did you mean solver.samples?",
	} {
		_, _, err := load(planner, Assignment(assignment))
		must.Fail(t, err, want)
	}
	if _, _, err := load(planner, Assignment("wheelbase:=1")); err == nil || err.Error() != "unknown parameter wheelbase" {
		t.Errorf("a name like no other gave: %v", err)
	}
}
