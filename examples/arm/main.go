//go:build ros

// Arm is the planner and the feedback node of an arm that a URDF file describes. Its tool reaches for a goal past a ball.
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/rigid"
	"github.com/fmppi/fmppi/fmppi/rigid/robotfile"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/nodes"
)

// Arm's state is its joints' angles and then their rates. Its inputs are torques, to which the arm's own drives
// add what bears its weight. So it floats, and does not fall, when the nodes send zeros.
type Arm struct {
	File      string     `param:"robot.file" readonly:"true" doc:"Path of the URDF or MJCF file."`
	Tool      string     `param:"robot.tool" doc:"The link that is to reach the goal."`
	Goal      [3]float64 `param:"goal" unit:"m" doc:"Where it should go."`
	Ball      [3]float64 `param:"ball.center" unit:"m" doc:"Centre of the obstacle."`
	Clearance float64    `param:"ball.clearance" unit:"m" min:"0" doc:"How far the links' axes stay from that centre."`
}

// Model is called again whenever a parameter changes.
func (a *Arm) Model() (*robots.Model, error) {
	tree, notes, err := robotfile.Load(a.File)
	if err != nil {
		return nil, err
	}
	if _, found := tree.Points[a.Tool]; !found {
		return nil, fmt.Errorf("robot.tool is %q, and %s has no such link", a.Tool, a.File)
	}
	joints := tree.Joints()
	model := &robots.Model{Warnings: notes, Problem: fmppi.Problem{States: tree.States(), Inputs: len(joints)}}
	for _, joint := range joints {
		most := joint.MaxEffort / 4 // the rest is for the weight
		model.InputMin, model.InputMax = append(model.InputMin, -most), append(model.InputMax, most)
	}
	model.InputScales = model.InputMax
	model.Problem.Clip = func(s fmppi.Stage) (torques []expr.Scalar) {
		for j, most := range model.InputMax {
			torques = append(torques, expr.Clamp(s.Input[j], -most, most))
		}
		return torques
	}
	model.Problem.Dynamics = func(s fmppi.Stage) []expr.Scalar {
		still := make([]expr.Scalar, tree.States())
		copy(still, s.State[:tree.Positions()])
		torques := tree.At(still).Bias()
		for j := range torques {
			torques[j] = torques[j].Add(s.Input[j])
		}
		return tree.At(s.State).Step(torques, s.Dt)
	}
	model.Problem.Cost = func(s fmppi.Stage) expr.Scalar { return a.cost(tree, s) }
	return model, nil
}

// cost draws the tool to the goal, calms the joints, and keeps three points of each link away from the ball.
func (a *Arm) cost(tree *rigid.Tree, s fmppi.Stage) expr.Scalar {
	m, tool := tree.At(s.State), tree.Points[a.Tool]
	miss := m.Position(tool).Sub(expr.ConstVec3(a.Goal))
	cost := expr.WeightedSquares([]float64{100, 100, 100}, miss[:])
	tips := []rigid.Point{tool}
	for j, body := range tree.Bodies[1:] {
		cost = cost.Add(s.State[tree.Positions()+j].Square()).Add(s.Input[j].Scale(5 / body.Joint.MaxEffort).Square())
		tips = append(tips, rigid.Point{Body: body.Parent, Offset: body.Position})
	}
	for _, tip := range tips {
		for _, share := range []float64{1. / 3, 2. / 3, 1} {
			away := m.Position(rigid.Point{Body: tip.Body, Offset: tip.Offset.Scale(share)}).Sub(expr.ConstVec3(a.Ball))
			depth := expr.Max(expr.Const(a.Clearance).Sub(expr.Sqrt(away.Dot(away).Offset(1e-6))), expr.Const(0))
			cost = cost.Add(depth.Square().Scale(1e4))
		}
	}
	return cost
}

func main() {
	robots.Register("manipulator", func() robots.Robot { return &Arm{Tool: "tool"} })
	run := map[string]func([]string) int{"planner": nodes.Planner, "feedback": nodes.Feedback}
	if len(os.Args) < 2 || run[os.Args[1]] == nil {
		log.Fatal("usage: arm planner|feedback --ros-args --params-file arm.yaml")
	}
	os.Exit(run[os.Args[1]](os.Args[2:]))
}
