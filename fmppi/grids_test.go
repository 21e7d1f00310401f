package fmppi_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// tabulate returns a cube of values about the origin.
func tabulate(points int, spacing float64, f func(x, y, z float64) float64) expr.Grid {
	low := -spacing * float64(points-1) / 2
	grid := expr.Grid{Size: [3]int{points, points, points}, Origin: [3]float64{low, low, low}, Spacing: spacing}
	at := func(i int) float64 { return low + spacing*float64(i%points) }
	for i := range points * points * points {
		grid.Values = append(grid.Values, float32(f(at(i), at(i/points), at(i/points/points))))
	}
	return grid
}

func ripples(x, y, z float64) float64 { return math.Sin(2*x+y) + math.Cos(y-z) }

// twist is trilinear, so a grid holds it exactly, and has no kinks between its cells.
func twist(x, y, z float64) float64 { return 0.5*x - y + x*z - 0.3*x*y*z }

// formula is a Map that is computed, not looked up.
type formula func(expr.Vec3) expr.Scalar

func (f formula) At(place expr.Vec3) expr.Scalar { return f(place) }

// mapUses have the satellite look its spin up, in each of a problem's functions.
var mapUses = map[string]func(*fmppi.Problem, func(fmppi.Stage) expr.Scalar){
	"GridCost": func(p *fmppi.Problem, look func(fmppi.Stage) expr.Scalar) {
		p.GridCost = func(s fmppi.Stage) expr.Scalar { return look(s).Square().Scale(3) }
	},
	"Cost": func(p *fmppi.Problem, look func(fmppi.Stage) expr.Scalar) {
		cost := p.Cost
		p.Cost = func(s fmppi.Stage) expr.Scalar { return cost(s).Add(look(s).Sub(s.Input[0]).Square()) }
	},
	"TerminalCost": func(p *fmppi.Problem, look func(fmppi.Stage) expr.Scalar) {
		p.TerminalCost = func(s fmppi.Stage) expr.Scalar { return look(s).Scale(5) }
	},
	"ObstacleCost": func(p *fmppi.Problem, look func(fmppi.Stage) expr.Scalar) {
		p.ObstacleSize, p.ObstacleCost = 1, func(s fmppi.Stage, o []expr.Scalar) expr.Scalar { return look(s).Sub(o[0]).Square() }
	},
	"Dynamics": func(p *fmppi.Problem, look func(fmppi.Stage) expr.Scalar) {
		dynamics := p.Dynamics
		p.Dynamics = func(s fmppi.Stage) []expr.Scalar {
			next := dynamics(s)
			next[5] = next[5].Add(look(s).Mul(s.Dt))
			return next
		}
	},
	"Baseline": func(p *fmppi.Problem, look func(fmppi.Stage) expr.Scalar) {
		p.Baseline = func(s fmppi.Stage) []expr.Scalar { return []expr.Scalar{2: look(s).Neg()} }
	},
	"Clip": func(p *fmppi.Problem, look func(fmppi.Stage) expr.Scalar) {
		p.Clip = func(s fmppi.Stage) []expr.Scalar {
			return []expr.Scalar{s.Input[0], s.Input[1], expr.Min(s.Input[2], look(s))}
		}
	},
}

// lookAtSpin adds a look-up at a place that is the same in every sample, which is done outside the kernels.
func lookAtSpin(m expr.Map, s fmppi.Stage) expr.Scalar {
	return m.At(expr.Vec3(s.State[4:])).Add(m.At(expr.Vec3{s.State[7], s.Params[0]}))
}

func mappedSatellite(use string) fmppi.Problem {
	problem := satellite()
	problem.Grids = 2
	mapUses[use](&problem, func(s fmppi.Stage) expr.Scalar { return lookAtSpin(s.Grids[1], s) })
	return problem
}

func mappedSettings() fmppi.Settings {
	return fmppi.Settings{Samples: 300, Horizon: 8, Dt: 0.1, Temperature: 0.7, Sigma: []float64{1, 0.8, 1.2}, Knots: 4}
}

func mappedRequest(solver *fmppi.Solver, problem fmppi.Problem, grid expr.Grid) *fmppi.Request {
	q := spatial.FromEuler(0.4, -0.3, 0.5)
	request := requestAt(solver, q[0], q[1], q[2], q[3], 0.31, -0.22, 0.13, 0.21)
	request.Obstacles, request.Grids[1] = []float64{0.5}[:problem.ObstacleSize], grid
	return request
}

func TestAGridSolvesLikeTheFormulaThatItHolds(t *testing.T) {
	grid := tabulate(21, 0.8, twist)
	same := formula(func(p expr.Vec3) expr.Scalar {
		return expr.Sum(p[0].Scale(0.5), p[1].Neg(), p[0].Mul(p[2]), p[0].Mul(p[1]).Mul(p[2]).Scale(-0.3))
	})
	for use, change := range mapUses {
		for _, backend := range kernel.Available() {
			t.Run(use+"/"+string(backend), func(t *testing.T) {
				computed := satellite()
				computed.Grids = 2
				change(&computed, func(s fmppi.Stage) expr.Scalar { return lookAtSpin(same, s) })
				settings := shaped(mappedSettings())
				settings.Backend = string(backend)
				run := func(problem fmppi.Problem) *fmppi.Policy {
					solver := newSolver(t, problem, settings)
					request := mappedRequest(solver, problem, grid)
					request.Delay, request.Elapsed = 0.02, 0.05
					return solve(t, solver, request, 2)
				}
				got, want := run(mappedSatellite(use)), run(computed)
				wantNear(t, "u*", got.Input, want.Input, 1e-4)
				wantNear(t, "x_sp", got.Setpoint, want.Setpoint, 1e-4)
				wantNear(t, "F", got.Gain, want.Gain, 1e-3)
			})
		}
	}
}

func TestGainThroughAGridIsTheDerivativeOfTheWholeSolve(t *testing.T) {
	grid := tabulate(40, 0.15, twist) // differences across a kink would be wrong
	for use := range mapUses {
		t.Run(use, func(t *testing.T) {
			problem := mappedSatellite(use)
			solver := newSolver(t, problem, mappedSettings())
			request := mappedRequest(solver, problem, grid)
			wantNear(t, "F", solve(t, solver, request, 1).Gain, differenceGain(t, solver, request), 2e-3)
		})
	}
}

func TestGridCostIsLeftOutWhileAllGridsAreEmpty(t *testing.T) {
	without := satellite()
	without.Grids = 2
	with := without
	with.GridCost = func(s fmppi.Stage) expr.Scalar { return s.State[4].Sub(lookAtSpin(s.Grids[1], s)).Square() }
	run := func(problem fmppi.Problem, first expr.Grid) *fmppi.Policy {
		solver := newSolver(t, problem, shaped(mappedSettings()))
		request := mappedRequest(solver, problem, tabulate(5, 1, ripples))
		solve(t, solver, request, 1)
		solver.Reset()
		request.Grids = []expr.Grid{first, {}}
		return solve(t, solver, request, 1)
	}
	want := run(without, expr.Grid{})
	if !reflect.DeepEqual(run(with, expr.Grid{}), want) || reflect.DeepEqual(run(with, tabulate(1, 1, ripples)), want) {
		t.Error("GridCost must count just when some grid has values")
	}
}

func TestGridsChangeBetweenSolvesWithoutAllocating(t *testing.T) {
	problem, settings := mappedSatellite("GridCost"), shaped(mappedSettings())
	grids := []expr.Grid{tabulate(30, 0.1, ripples), {}, tabulate(1, 1, ripples), tabulate(6, 0.7, ripples)}
	solver := newSolver(t, problem, settings)
	request := mappedRequest(solver, problem, expr.Grid{})
	for _, request.Grids[1] = range grids {
		solver.Reset()
		if !reflect.DeepEqual(solve(t, solver, request, 1), solve(t, newSolver(t, problem, settings), request, 1)) {
			t.Errorf("size %v: an earlier grid changed the result", request.Grids[1].Size)
		}
	}
	if allocations := testing.AllocsPerRun(3, func() {
		for _, request.Grids[1] = range grids {
			if _, err := solver.Solve(request); err != nil {
				t.Fatal(err)
			}
		}
	}); allocations != 0 {
		t.Errorf("%g allocations", allocations)
	}
}

func TestBadGridsAreRefused(t *testing.T) {
	wantError := func(err error, want string) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	for want, count := range map[string]int{"GridCost needs Grids": 0, "Grids": 9, "GridCost: runtime error: index out of range": 1} {
		problem := mappedSatellite("GridCost")
		problem.Grids = count
		_, err := fmppi.NewSolver(problem, mappedSettings())
		wantError(err, want)
	}
	problem, short := mappedSatellite("GridCost"), tabulate(3, 1, ripples)
	short.Values = short.Values[1:]
	solver := newSolver(t, problem, mappedSettings())
	request := mappedRequest(solver, problem, short)
	_, err := solver.Solve(request)
	wantError(err, "grid 1: its size is [3 3 3], which makes 27 points, but it has 26 values")
	request.Grids = nil
	_, err = solver.Solve(request)
	wantError(err, "0 grids, where 2 are needed")
}

// BenchmarkGridCost looks three places up at each of 16 steps, in half a million points.
func BenchmarkGridCost(b *testing.B) {
	problem, settings := satellite(), shaped(mappedSettings())
	settings.Samples, settings.Horizon = 384, 16
	problem.Grids, problem.GridCost = 1, func(s fmppi.Stage) (cost expr.Scalar) {
		for _, reach := range []float64{0.6, 0.8, 1} {
			cost = cost.Add(expr.Max(s.Grids[0].At(expr.Vec3(s.State[4:]).Scale(reach)), expr.Const(0)).Square())
		}
		return cost
	}
	for _, points := range []int{0, 80} {
		b.Run(map[int]string{0: "empty", 80: "filled"}[points], func(b *testing.B) {
			solver := newSolver(b, problem, settings)
			request := requestAt(solver, 0.8, 0.6)
			request.Grids[0] = tabulate(points, 0.04, ripples)
			for b.Loop() {
				if _, err := solver.Solve(request); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
