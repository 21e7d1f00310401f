// Cartpole swings a pole up on a cart, with fmppi as a library or, built with the tag ros, in its two nodes.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"os"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/mujoco"
	"github.com/fmppi/fmppi/fmppi/spline"
)

// commands gets the nodes in a build that has them.
var commands = map[string]func(args []string) int{}

func main() {
	mjcf := flag.String("mjcf", "", "plan with this MuJoCo model, in place of the traced dynamics")
	plain := flag.Bool("plain", false, "plan with plain Go code, in place of the traced dynamics")
	flag.Parse()
	if command, ok := commands[flag.Arg(0)]; ok {
		os.Exit(command(flag.Args()[1:]))
	} else if flag.NArg() > 0 {
		log.Fatalf("no command %q: planner and feedback need a build with -tags ros", flag.Arg(0))
	}

	robot := newCartPole()
	model, err := robot.Model()
	if err != nil {
		log.Fatal(err)
	}
	problem := model.Problem
	if *plain {
		problem.Dynamics, problem.Simulator = nil, physics{robot}
	} else if *mjcf != "" {
		problem.Dynamics = nil
		if problem.Simulator, err = mujoco.Load(*mjcf); err != nil {
			log.Fatal(err)
		}
	}
	x, err := swingUp(problem, physics{robot})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("after 6 s: %.3f m from the centre, %.3f rad from upright\n", math.Abs(x[0]), math.Abs(math.Remainder(x[1], 2*math.Pi)))
}

// swingUp plans at 50 Hz, and applies each policy to ten measurements at 500 Hz.
func swingUp(problem fmppi.Problem, plant physics) ([]float64, error) {
	solver, err := fmppi.NewSolver(problem, fmppi.Settings{
		Samples: 64, Horizon: 30, Dt: 0.04, Spline: spline.Linear, Knots: 12,
		Temperature: 0.03, Sigma: []float64{10},
		Shaped: true, WideShare: 0.5, Antithetic: true, Whiten: true, GuardGain: true,
	})
	if err != nil {
		return nil, err
	}
	request := solver.NewRequest()
	request.Elapsed = 0.02
	x, u := []float64{0, math.Pi, 0, 0}, []float64{0}
	for range 300 {
		copy(request.State, x)
		policy, err := solver.Solve(request)
		if err != nil {
			return nil, err
		}
		for tick := range 10 {
			policy.Apply(u, x, 0.002*float64(tick))
			plant.Step(x, x, u, 0.002)
		}
	}
	return x, nil
}
