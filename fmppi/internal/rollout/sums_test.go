package rollout

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
)

// lowered compiles a function of some rows and some uniforms, and returns its value and its operations at a point.
func lowered(t *testing.T, g *graph.Graph, output graph.ID, rows, uniforms []graph.ID, point []float64) (value float64, flops int) {
	t.Helper()
	c := &compiler{model: &Model{Graph: g}, backend: kernel.Portable}
	k := c.kernel(system{carried: rows}, func(b *body) { b.store(outputBuffer, []graph.ID{output}) })
	if c.err != nil {
		t.Fatal(c.err)
	}
	hoisted, table := g.Program(c.uniforms, uniforms).Batch(1), make([]float32, len(c.uniforms))
	hoisted.Set(0, point[len(rows):])
	hoisted.Run()
	hoisted.Round(table, 0)
	state, result := lanes.NewBlock(len(rows)), lanes.NewBlock(1)
	for row := range rows {
		state.Fill(row, point[row])
	}
	k.Run(&kernel.Scratch{}, 1, state.Each(), kernel.Buffer{Data: table}, result.Each())
	return float64(*result.At(0, 0)), k.Flops()
}

func TestRewrittenSumsKeepTheirValue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 2000 {
		g := graph.New()
		inputs := g.Inputs(6)
		nodes, point := append(slices.Clone(inputs), g.Const(2), g.Const(-2), g.Const(0.5)), make([]float64, len(inputs))
		for i := range point {
			point[i] = 0.5 + random.Float64()
		}
		pick, total := func() graph.ID { return nodes[random.IntN(len(nodes))] }, graph.Zero
		for range 12 {
			node := []graph.ID{
				g.Apply(graph.Add, pick(), pick()), g.Apply(graph.Sub, pick(), pick()), g.Apply(graph.Neg, pick()),
				g.Apply(graph.Mul, pick(), pick()), g.Apply(graph.Mul, pick(), inputs[random.IntN(6)]), g.Apply(graph.Square, pick()),
				g.Apply(graph.Div, pick(), inputs[random.IntN(6)]),
			}[random.IntN(7)]
			if nodes = append(nodes, node); random.IntN(2) == 0 {
				total = g.Apply(graph.Add, total, node)
			}
		}
		want := make([]float64, len(nodes)+1)
		g.Program(append(nodes, total), inputs).Run(want, point)
		got, _ := lowered(t, g, total, inputs[:3], inputs[3:], point)
		wantClose(t, fmt.Sprint("trial ", trial), got, want[len(nodes)], 1e-5*math.Max(slices.Max(want), -slices.Min(want)))
	}
}

func TestSharedFactorsAreTakenOutOfSums(t *testing.T) {
	point := []float64{1, 10, 100, 1000}
	for choices := range 1 << 12 {
		g := graph.New()
		inputs, sum, want := g.Inputs(len(point)), graph.Zero, 0.0
		for i, x := range point {
			choice := choices >> (3 * i)
			factor := []float64{2, -2, 3, -3}[choice&3]
			if term := g.Apply(graph.Mul, g.Const(factor), inputs[i]); choice&4 == 0 {
				sum, want = g.Apply(graph.Add, sum, term), want+factor*x
			} else {
				sum, want = g.Apply(graph.Sub, sum, term), want-factor*x
			}
		}
		got, flops := lowered(t, g, sum, inputs, nil, point)
		wantClose(t, fmt.Sprintf("choices %o", choices), got, want, 0)
		if oneFactor := choices&0o2222 == 0; oneFactor && flops != len(point) {
			t.Fatalf("choices %o: %d operations, want three sums and a product", choices, flops)
		}
	}
}

func TestUniformFactorsAreHoistedOutOfProducts(t *testing.T) {
	g := graph.New()
	rows, uniforms := g.Inputs(2), g.Inputs(3)
	left, right := g.Apply(graph.Mul, uniforms[0], rows[0]), g.Apply(graph.Div, rows[1], uniforms[1])
	got, flops := lowered(t, g, g.Apply(graph.Mul, g.Apply(graph.Mul, left, right), uniforms[2]), rows, uniforms, []float64{2, 3, 5, 4, 7})
	if got != 52.5 || flops != 2 {
		t.Errorf("got %g in %d operations, want 52.5 in 2", got, flops)
	}
}
