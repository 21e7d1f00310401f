// Package workload sets up the solves that the benchmarks time.
package workload

import (
	"strings"

	"github.com/fmppi/fmppi/fmppi"
	_ "github.com/fmppi/fmppi/fmppi/robots/quadrotor" // registers the robot
	_ "github.com/fmppi/fmppi/fmppi/robots/quadruped" // registers the robot
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/loop/settings"
)

// Robots are those for which the paper gives settings and times.
var Robots = []string{"quadrotor", "quadruped"}

// WholeBody names the files of a Go2 on the whole-body model.
const WholeBody = "go2.yaml:whole-body.yaml"

// Named is a workload's files, with its name in a table.
type Named struct{ Name, Files string }

// All are the workloads that the benchmarks look into.
var All = []Named{
	{"Paper's quadrotor", "paper/quadrotor.yaml"},
	{"Paper's quadruped", "paper/quadruped.yaml"},
	{"Recommended quadrotor", "quadrotor.yaml"},
	{"Recommended quadruped", "quadruped.yaml"},
	{"Whole body", WholeBody},
}

// ARMCores are those for which the benchmarks predict cycles, by LLVM's names.
var ARMCores = []string{"cortex-a76", "cortex-a78", "neoverse-n1"}

// offsets take each robot from its goal, by state name: the quadrotor starts the paper's kind of
// move, and the quadruped has been pushed.
var offsets = map[string]map[string]float64{
	"quadrotor": {"x": -1, "z": -0.5},
	"quadruped": {"vy": 0.1, "roll": 0.02, "pitch": -0.02, "yaw": 0.3},
}

// Workload is a solver with a request that it is given over and over.
type Workload struct {
	Config  *settings.Config
	Solver  *fmppi.Solver
	Request *fmppi.Request
}

// New loads built-in parameter files, such as paper/quadrotor.yaml, and name=value assignments over them.
// Colons separate the files, and an empty back end stands for the default.
func New(files, backend string, assignments ...string) (*Workload, error) {
	var sources []config.Source
	for file := range strings.SplitSeq(files, ":") {
		sources = append(sources, config.Builtin(file))
	}
	for _, assignment := range assignments {
		sources = append(sources, config.Assignment(assignment))
	}
	input, err := config.Read(sources...)
	if err != nil {
		return nil, err
	}
	w := &Workload{}
	if w.Config, err = settings.Load(input, config.Node{Role: "planner"}); err != nil {
		return nil, err
	}
	model, settings := w.Config.Model, w.Config.Solver
	settings.Backend = backend
	if w.Solver, err = fmppi.NewSolver(model.Problem, settings); err != nil {
		return nil, err
	}
	w.Request = w.Solver.NewRequest()
	w.Request.Elapsed = 1 / w.Config.Planner.Rate
	for i, name := range model.StateNames {
		w.Request.State[i] = model.Rest[i] + offsets[w.Config.RobotType][name]
	}
	model.AimAtRest(w.Request)
	return w, nil
}

// Paper is New with the paper's settings for a robot.
func Paper(robot, backend string, assignments ...string) (*Workload, error) {
	return New("paper/"+robot+".yaml", backend, assignments...)
}

// Solve solves once.
func (w *Workload) Solve() error {
	_, err := w.Solver.Solve(w.Request)
	return err
}
