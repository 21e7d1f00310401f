package fmppi_test

import (
	"fmt"
	"log"
	"math"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
)

// A pendulum is balanced by a planner at 10 Hz and its feedback gain at 500 Hz.
func Example() {
	swing := func(s fmppi.Stage) []expr.Scalar { // the state is the angle from upright, and its rate
		rate := s.State[1].Add(expr.Sin(s.State[0]).Scale(9.81).Add(s.Input[0]).Mul(s.Dt))
		return []expr.Scalar{s.State[0].Add(rate.Mul(s.Dt)), rate}
	}
	solver, err := fmppi.NewSolver(fmppi.Problem{
		States: 2, Inputs: 1, Dynamics: swing,
		Cost: func(s fmppi.Stage) expr.Scalar {
			return expr.WeightedSquares([]float64{100, 1}, s.State).Add(s.Input[0].Square().Scale(0.1))
		},
	}, fmppi.Settings{
		Samples: 256, Horizon: 20, Dt: 0.05, Temperature: 0.1, Sigma: []float64{10},
		Shaped: true, Antithetic: true, Whiten: true,
	})
	if err != nil {
		log.Fatal(err)
	}
	request := solver.NewRequest()
	request.Elapsed = 0.1
	x, u := []float64{1, 0}, []float64{0}
	for range 30 {
		copy(request.State, x)
		policy, err := solver.Solve(request)
		if err != nil {
			log.Fatal(err)
		}
		for tick := range 50 {
			policy.Apply(u, x, 0.002*float64(tick))
			next := swing(fmppi.Stage{State: expr.Consts(x...), Input: expr.Consts(u...), Dt: expr.Const(0.002)})
			x[0], x[1] = next[0].Float(), next[1].Float()
		}
	}
	fmt.Printf("%.3f rad from upright after 3 s\n", math.Abs(x[0]))
	// Output: 0.000 rad from upright after 3 s
}
