package fmppi_test

import (
	"fmt"
	"log"
	"math"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
)

// A rover drives from (0, 0) to (4, 0), round a patch of mud that it knows only from a cost map.
func Example_costMap() {
	solver, err := fmppi.NewSolver(fmppi.Problem{
		States: 2, Inputs: 2, Grids: 1, // the state is the position, and the input the velocity
		Dynamics: func(s fmppi.Stage) []expr.Scalar {
			return []expr.Scalar{s.State[0].Add(s.Input[0].Mul(s.Dt)), s.State[1].Add(s.Input[1].Mul(s.Dt))}
		},
		Cost: func(s fmppi.Stage) expr.Scalar {
			return expr.Sum(s.State[0].Offset(-4).Square(), s.State[1].Square(), expr.WeightedSquares([]float64{2, 2}, s.Input))
		},
		GridCost: func(s fmppi.Stage) expr.Scalar {
			return s.Grids[0].At(expr.Vec3{s.State[0], s.State[1]}).Square().Scale(500)
		},
	}, fmppi.Settings{
		Samples: 512, Horizon: 30, Dt: 0.1, Temperature: 0.1, Sigma: []float64{1, 1},
		Shaped: true, Antithetic: true, Whiten: true,
	})
	if err != nil {
		log.Fatal(err)
	}
	depth := func(x, y float64) float64 { return max(0, 1-math.Hypot(x-2, y-0.2)) }
	mud := expr.Grid{Size: [3]int{41, 41, 1}, Origin: [3]float64{0, -2, 0}, Spacing: 0.1}
	for j := range 41 {
		for i := range 41 {
			mud.Values = append(mud.Values, float32(depth(0.1*float64(i), 0.1*float64(j)-2)))
		}
	}
	request := solver.NewRequest()
	request.Elapsed, request.Grids[0] = 0.1, mud
	x, deepest := request.State, 0.0
	for range 100 {
		policy, err := solver.Solve(request)
		if err != nil {
			log.Fatal(err)
		}
		x[0], x[1] = x[0]+0.1*policy.Input[0], x[1]+0.1*policy.Input[1]
		deepest = max(deepest, depth(x[0], x[1]))
	}
	fmt.Printf("%.1f m from the goal, and %.1f m deep in the mud at worst\n", math.Hypot(x[0]-4, x[1]), deepest)
	// Output: 0.0 m from the goal, and 0.0 m deep in the mud at worst
}
