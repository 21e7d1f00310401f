package quadruped_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/loop/settings"
)

func load(sources ...config.Source) (*settings.Config, error) {
	in, err := config.Read(sources...)
	if err != nil {
		return nil, err
	}
	return settings.Load(in, config.Node{Role: "planner", DefaultRobot: "quadruped"})
}

func TestDefaultsAreTheRecommendedFile(t *testing.T) {
	c, err := load()
	if err != nil {
		t.Fatal(err)
	}
	wiring := func(r robots.Robot) *legs.Wiring {
		return reflect.ValueOf(r).Elem().FieldByName("Wiring").Addr().Interface().(*legs.Wiring)
	}
	got := c.Robot
	want, _ := robots.New("quadruped")
	// A list that the file leaves out is empty, and in the code it is nil.
	g, w := wiring(got), wiring(want)
	w.ByLeg, w.Directions, w.ZeroAngles = g.ByLeg, g.Directions, g.ZeroAngles
	if !reflect.DeepEqual(got, want) || len(g.ByLeg)+len(g.Directions)+len(g.ZeroAngles) > 0 {
		t.Errorf("the file gives\n%+v\nand the code\n%+v", got, want)
	}
}

func TestImpossibleRobotsAreRefusedByName(t *testing.T) {
	for _, assignment := range []string{
		"robot.mass=11", "robot.inertia=[1, 1]", "robot.inertia=[1, -1, 1]", "robot.inertia=[1, 0.5, 0, 0, 1, 0, 0, 0, 1]",
		"robot.stance_height=0.6", "robot.stance_height=0.1", "robot.legs.min_angle=[2, -3, -2.7]", "robot.legs.hip_position=[0, 0.05]",
		"robot.joints=[a, a, c, d, e, f, g, h, i, j, k, l]", "robot.joints=[a, b]", "robot.legs.joints=[a]",
		"robot.legs.joints=[a, b, c, d, e, f, g, h, i, j, k, l]", "gait.type=gallop", "gait.trot.duty_factor=0.3",
		"model.dynamics=rigid", "gait.raised_leg=tail", "jump.boxes=[1, 0, 0.2]", "jump.boxes=[1, 0, 0.2, 1, 1, 0, 0]",
	} {
		name, _, _ := strings.Cut(assignment, "=")
		if _, err := load(config.Assignment(assignment)); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", assignment, err)
		}
	}
}

func TestStandingPlanBearsTheWeightStiffly(t *testing.T) {
	c, err := load()
	if err != nil {
		t.Fatal(err)
	}
	solver, err := fmppi.NewSolver(c.Model.Problem, c.Solver)
	if err != nil {
		t.Fatal(err)
	}
	request := solver.NewRequest()
	copy(request.State, c.Model.Rest)
	c.Model.AimAtRest(request)
	policy, err := solver.Solve(request)
	if err != nil {
		t.Fatal(err)
	}
	const height = 2 // in the state
	lift, stiffness := 0.0, 0.0
	for leg := range legs.Names {
		lift += policy.Input[3*leg+2]
		stiffness -= policy.Gain[(3*leg+2)*policy.States+height]
	}
	if math.Abs(lift-legs.Aliengo().Mass*spatial.Gravity) > 1 || stiffness < 2000 {
		t.Errorf("the feet bear %.1f N with %.0f N/m", lift, stiffness)
	}
}
