package rollout

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
	"github.com/fmppi/fmppi/fmppi/spline"
)

// jumper takes one step of 1 s, by its first three inputs, and pays a function of what the last grid holds where it lands.
// The fourth input moves nothing. Its baseline is the same look-up, which the Law then does in float64.
type jumper struct {
	*Engine
	worker *Worker
}

func newJumper(t *testing.T, backend kernel.Backend, cost func(expr.Scalar) expr.Scalar) jumper {
	t.Helper()
	g := graph.New()
	m := &Model{Graph: g, State: g.Inputs(3), Input: g.Inputs(4), Dt: g.Inputs(1)[0]}
	m.AddGrids(MaxGrids)
	var place expr.Vec3
	for axis, id := range m.State {
		place[axis] = expr.Scalar(g.Value(id))
		m.Next = append(m.Next, g.Apply(graph.Add, id, m.Input[axis]))
	}
	value := m.Grids[MaxGrids-1].At(place)
	m.GridCost, m.Clipped = g.Node(graph.Value(cost(value))), m.Input
	m.Baseline = []graph.ID{3: g.Node(graph.Value(value))}
	horizon := NewHorizon([]float64{0, 1}, spline.New(spline.ZeroOrder, 1, 1), 1)
	e, err := Compile(m, horizon, Options{Backend: backend, Gradients: true, Curvature: true})
	if err != nil {
		t.Fatal(err)
	}
	return jumper{e, e.NewWorker()}
}

func (j jumper) prepare(grid expr.Grid, start [3]float64) {
	j.SetGrids([]expr.Grid{MaxGrids - 1: grid})
	j.Prepare(start[:], make([]float64, 3), make([]float64, 4), make([][]float64, 2), nil)
}

// check compares the kernels' values and slopes, and the Law's, with Grid.At.
func (j jumper) check(t *testing.T, grid expr.Grid, places [][3]float64) {
	t.Helper()
	j.prepare(grid, [3]float64{})
	knots, costs, gradients := lanes.New(4, len(places)), lanes.New(CostRows, len(places)), lanes.New(3, len(places))
	for k, place := range places {
		for axis, x := range place {
			*knots.At(axis, k) = float32(x)
		}
	}
	for tile := range knots.Tiles() {
		j.worker.Gradients(gradients.Tile(tile), costs.Tile(tile), knots.Tile(tile))
	}
	for k, place := range places {
		value, slope := grid.At(place)
		what := fmt.Sprintf("size %v, at %v", grid.Size, place)
		inputs := j.NewInputs(1)
		inputs.Set(0, place[:], make([]float64, 4), nil, 1)
		inputs.Run()
		input, _ := inputs.Input(3)
		wantClose(t, what+", float64 value", input[0], value, 1e-12)
		wantClose(t, what+", value", float64(*costs.At(ObstacleCost, k)), value, 1e-5)
		if math.IsNaN(value) {
			continue
		}
		_, byState := j.Jacobians(place[:], make([]float64, 4), nil, 1)
		for axis := range slope {
			wantClose(t, what+", float64 slope", byState[3*3+axis], slope[axis], 1e-12)
			wantClose(t, what+", slope", float64(*gradients.At(axis, k)), slope[axis], 1e-4)
		}
	}
}

func wantClose(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > tolerance {
		t.Fatalf("%s: got %g, want %g", what, got, want)
	}
}

func eachJumper(t *testing.T, cost func(expr.Scalar) expr.Scalar, test func(*testing.T, jumper)) {
	t.Helper()
	for _, backend := range kernel.Available() {
		t.Run(string(backend), func(t *testing.T) { test(t, newJumper(t, backend, cost)) })
	}
}

func itself(value expr.Scalar) expr.Scalar { return value }

// randomGrid has a shape that float32 holds exactly, so that both precisions agree on which cell a place is in.
func randomGrid(r *rand.Rand, size [3]int) expr.Grid {
	grid := expr.Grid{Size: size, Origin: [3]float64{-1, 0.5, float64(r.IntN(3))}, Spacing: math.Ldexp(1, -r.IntN(3))}
	for range size[0] * size[1] * size[2] {
		grid.Values = append(grid.Values, r.Float32())
	}
	return grid
}

func TestCompiledLookUpMatchesGridAt(t *testing.T) {
	hostile := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e30, -1e30, 1 << 31, -(1 << 31), 1 << 24}
	eachJumper(t, itself, func(t *testing.T, j jumper) {
		r := rand.New(rand.NewPCG(1, 1))
		for _, size := range [][3]int{{5, 4, 3}, {1, 1, 1}, {7, 6, 1}, {1, 9, 1}, {1, 2, 5}, {40, 30, 20}, {2, 2, 2}} {
			grid, places := randomGrid(r, size), make([][3]float64, 500)
			for k := range places {
				for axis := range size {
					// In and around the box, and one time in eight on a plane of points.
					places[k][axis] = grid.Origin[axis] + grid.Spacing*float64(r.IntN(8*(size[axis]+1))-8)/8
					if r.IntN(12) == 0 {
						places[k][axis] = hostile[r.IntN(len(hostile))]
					}
				}
			}
			j.check(t, grid, places)
		}
		j.check(t, expr.Grid{}, [][3]float64{{}, {1, -2, 3}, {math.Inf(1), 0, 0}})
	})
}

func TestTheLargestGridIsIndexedExactly(t *testing.T) {
	grid := expr.Grid{Size: [3]int{256, 256, 256}, Spacing: 1, Values: make([]float32, expr.MaxGridPoints)}
	for i := 1; i <= 4; i++ {
		grid.Values[len(grid.Values)-i] = float32(i * i)
	}
	eachJumper(t, itself, func(t *testing.T, j jumper) {
		j.check(t, grid, [][3]float64{{255, 255, 255}, {254, 255, 255}, {253.5, 254.5, 254.75}, {252.25, 300, 300}})
	})
}

// Within a cell the look-up is a polynomial, whose differences are exact up to rounding.
func TestCurvatureOfALookUp(t *testing.T) {
	grid := randomGrid(rand.New(rand.NewPCG(2, 2)), [3]int{4, 4, 4})
	start := grid.Origin
	for axis, along := range []float64{1.3, 0.6, 2.5} {
		start[axis] += along * grid.Spacing
	}
	const h = 1e-3
	moved := func(a int, alongA float64, b int, alongB float64) float64 {
		place := start
		place[a] += alongA
		place[b] += alongB
		value, _ := grid.At(place)
		return value
	}
	slope := func(a int) float64 { return (moved(a, h, 0, 0) - moved(a, -h, 0, 0)) / (2 * h) }
	for _, c := range []struct {
		cost      func(expr.Scalar) expr.Scalar
		outer     float64 // the cost's derivative by the value
		curvature func(a, b int) float64
	}{
		{itself, 1, func(a, b int) float64 {
			return (moved(a, h, b, h) - moved(a, h, b, -h) - moved(a, -h, b, h) + moved(a, -h, b, -h)) / (4 * h * h)
		}},
		{expr.Scalar.Square, 2 * moved(0, 0, 0, 0), func(a, b int) float64 { return 2 * slope(a) * slope(b) }},
	} {
		eachJumper(t, c.cost, func(t *testing.T, j jumper) {
			j.prepare(grid, start)
			q, n := j.NewQuadratic(nil), j.Dimension()
			for i := range n {
				*q.Directions.At(i, i) = 1
			}
			j.worker.Fit(q, lanes.Span{Count: n})
			for a := range 3 {
				wantClose(t, "slope", q.Slopes[a], c.outer*slope(a), 1e-4)
				for b := range 3 {
					wantClose(t, "curvature by the knots", q.Curvatures[a*n+b], c.curvature(a, b), 1e-4)
					wantClose(t, "curvature by the state", q.Mixed[a*n+b], c.curvature(a, b), 1e-4)
				}
			}
		})
	}
}
