package config

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/internal/must"
)

func TestWithConvertsWhatRos2ParamSends(t *testing.T) {
	for _, c := range []struct {
		name string
		sent any
		want string
	}{
		{"rate", int64(100), "100.0"},
		{"robot.mass", "1e-05", "1.0e-05"},
		{"robot.mass", 0.1 + 1e-15, "0.100000000000001"},
		{"solver.samples", 64.0, "64"},
		{"solver.seed", int64(math.MaxInt64), "9223372036854775807"},
		{"solver.sigma", "[1, 2.5]", "[1.0, 2.5]"},
		{"solver.sigma", []string{"1e-4", "1e-3"}, "[0.0001, 0.001]"},
		{"solver.sigma", []int64{1, 2}, "[1.0, 2.0]"},
		{"solver.sigma", 0.5, "[0.5]"},
		{"solver.sigma", []bool{}, "[]"},
		{"solver.gains", "true", "true"},
		{"folder", int64(7), `"7"`},
	} {
		values, err := mustLoad(t, planner).With(map[string]any{c.name: c.sent})
		if err != nil {
			t.Fatal(err)
		}
		wantValue(t, values, c.name, c.want)
	}
}

func TestWithAppliesWholeOrNotAtAll(t *testing.T) {
	values := mustLoad(t, planner)
	before := values.Text()
	for _, c := range []struct {
		name string
		sent any
		want string
	}{
		{"robot.mass", math.NaN(), "must be a finite number"},
		{"robot.mass", math.Inf(1), "must be a finite number"},
		{"robot.mass", nil, "has no value"},
		{"solver.temperature", 0, "solver.temperature is 0, and must be above 0"},
		{"robot.joints", []string{"a"}, "robot.joints is read-only"},
		{"robot.type", "wagon", "robot.type is read-only"},
		{"solver.sigmas", 1, "did you mean solver.sigma?"},
	} {
		_, err := values.With(map[string]any{"rate": 99, c.name: c.sent})
		must.Fail(t, err, c.want)
	}
	// `ros2 param load` sends the read-only ones too.
	next, err := values.With(map[string]any{"robot.type": "cart", "rate": 99})
	if changed := next.Changed(values); err != nil || !slices.Equal(changed, []string{"rate"}) {
		t.Errorf("changed %v, %v", changed, err)
	}
	if values.Text() != before {
		t.Errorf("%s became %s", before, values.Text())
	}
}

func TestDecodeAndGetShareNoMemory(t *testing.T) {
	values := mustLoad(t, planner, Assignment("solver.sigma=[2]"), Assignment("robot.center_of_mass=[1, 2, 3]"), Assignment("solver.seed=9"))
	var robot cart
	var settings plannerSettings
	if err := values.Decode(&robot, &settings); err != nil {
		t.Fatal(err)
	}
	if s := settings.Solver; robot.Centre != [3]float64{1, 2, 3} || s.Seed != 9 || s.Spline != "linear" || s.Sigma[0] != 2 {
		t.Errorf("decoded %+v and %+v", robot, settings)
	}
	settings.Solver.Sigma[0] = 5
	got, _ := values.Get("solver.sigma")
	reflect.ValueOf(got).Index(0).SetFloat(6)
	wantValue(t, values, "solver.sigma", "[2.0]")
	must.Fail(t, values.Decode(&feedbackSettings{}), "start_enabled is not declared")
}

func TestOnlyAndTextPassValuesBetweenNodes(t *testing.T) {
	shared := mustLoad(t, planner, Assignment("robot.mass=0.1"), Assignment("rate=7")).Only(&cart{}).Text()
	other, err := mustLoad(t, planner).WithText(shared)
	if err != nil {
		t.Fatal(err)
	}
	wantValue(t, other, "robot.mass", "0.1")
	wantValue(t, other, "rate", "10.0")
	_, err = other.WithText("[")
	must.Fail(t, err, "not a JSON object")
}

func TestDeclarations(t *testing.T) {
	values, err := Declare(&cart{Mass: 2}, &struct {
		Mass float64 `param:"robot.mass"`
	}{3})
	if err != nil {
		t.Fatal(err)
	}
	wantValue(t, values, "robot.mass", "2.0")
	if p, _ := values.Describe("robot.mass"); p.Type != Float || p.Unit != "kg" || p.Doc != "Mass." || p.Constraint() != "above 0" {
		t.Errorf("robot.mass is described as %+v", p)
	}
	for want, faulty := range map[string]any{
		"declared both as double and as integer": &struct {
			Mass int `param:"robot.mass"`
		}{},
		"cannot have the type": &struct {
			Table [][]float64 `param:"table"`
		}{},
		"the bound in its tag": &struct {
			Size int `param:"size" min:"one"`
		}{},
	} {
		_, err := Declare(&cart{}, faulty)
		must.Fail(t, err, want)
	}
	_, _, err = new(Input).Load(planner, []any{&cart{}}, nil)
	must.Fail(t, err, "by default, robot.mass is 0, and must be above 0")
}
