package expr_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/expr"
)

// trilinear is linear along each axis, so a grid of its values reproduces it.
func trilinear(p [3]float64) float64 {
	x, y, z := p[0], p[1], p[2]
	return 1 + 2*x - 3*y + 0.5*z + x*y - 2*y*z + 0.25*x*z + 0.75*x*y*z
}

func TestAGridReproducesATrilinearFunction(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, size := range [][3]int{{5, 4, 3}, {4, 6, 1}, {1, 3, 1}, {1, 1, 1}} {
		grid := expr.Grid{Size: size, Origin: [3]float64{-1, 0.2, -0.4}, Spacing: 0.3}
		for k := range size[2] {
			for j := range size[1] {
				for i := range size[0] {
					grid.Values = append(grid.Values, float32(trilinear([3]float64{-1 + 0.3*float64(i), 0.2 + 0.3*float64(j), -0.4 + 0.3*float64(k)})))
				}
			}
		}
		want := func(place [3]float64, axis int, step float64) float64 {
			place[axis] += step
			for i, low := range grid.Origin {
				place[i] = min(max(place[i], low), low+grid.Spacing*float64(size[i]-1))
			}
			return trilinear(place)
		}
		for range 300 {
			var place [3]float64
			for i := range place {
				place[i] = grid.Origin[i] + grid.Spacing*(r.Float64()*float64(size[i]+1)-1)
			}
			if r.IntN(5) == 0 {
				place[r.IntN(3)] = []float64{math.Inf(1), math.Inf(-1), 1e300, -1e300}[r.IntN(4)]
			}
			value, slope := grid.At(place)
			for axis := range slope {
				const h = 1e-7
				difference := (want(place, axis, h) - want(place, axis, -h)) / (2 * h)
				if !(math.Abs(value-want(place, 0, 0)) < 1e-6 && math.Abs(slope[axis]-difference) < 1e-5) {
					t.Fatalf("size %v, at %v: got %g and slope %v, want %g and %g along %d", size, place, value, slope, want(place, 0, 0), difference, axis)
				}
			}
			if plain := grid.Map().At(expr.ConstVec3(place)).Float(); plain != value {
				t.Fatalf("at %v: its Map gives %g, not %g", place, plain, value)
			}
		}
		if value, _ := grid.At([3]float64{0, 0, math.NaN()}); !math.IsNaN(value) {
			t.Errorf("a NaN reads as %g", value)
		}
	}
}

func TestAnEmptyGridReadsAsZero(t *testing.T) {
	for _, grid := range []expr.Grid{{}, {Size: [3]int{2, 3, 4}, Spacing: 1, Values: []float32{}}} {
		if value, slope := grid.At([3]float64{1, 2, 3}); value != 0 || slope != [3]float64{} || grid.Check() != nil {
			t.Errorf("got %g, %v and %v", value, slope, grid.Check())
		}
	}
}

func TestCheckNamesWhatIsWrongWithAGrid(t *testing.T) {
	for want, spoil := range map[string]func(*expr.Grid){
		"makes 8 points, but it has 6": func(g *expr.Grid) { g.Size[1] = 4 },
		"at least 1":                   func(g *expr.Grid) { g.Size = [3]int{-2, -3, 1} },
		"but it has 6 values":          func(g *expr.Grid) { g.Size = [3]int{math.MaxInt, math.MaxInt, 6} }, // 6 if it overflowed
		"spacing is 0":                 func(g *expr.Grid) { g.Spacing = 0 },
		"spacing is -1":                func(g *expr.Grid) { g.Spacing = -1 },
		"spacing is NaN":               func(g *expr.Grid) { g.Spacing = math.NaN() },
		"spacing is +Inf":              func(g *expr.Grid) { g.Spacing = math.Inf(1) },
		"origin is [0 NaN 0]":          func(g *expr.Grid) { g.Origin[1] = math.NaN() },
		"more than the 16777216": func(g *expr.Grid) {
			g.Size, g.Values = [3]int{expr.MaxGridPoints + 1, 1, 1}, make([]float32, expr.MaxGridPoints+1)
		},
	} {
		grid := expr.Grid{Size: [3]int{2, 3, 1}, Spacing: 0.1, Values: make([]float32, 6)}
		if err := grid.Check(); err != nil {
			t.Fatal(err)
		}
		spoil(&grid)
		if err := grid.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
