package graph

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
)

// recipe is a random expression that can be built as a graph, or evaluated with no graph at all.
type recipe []Node

const variables = 4

func randomRecipe(random *rand.Rand, ops []Op) (r recipe) {
	for len(r) < 30 {
		node := Node{Op: ops[random.IntN(len(ops))]}
		if random.IntN(6) == 0 {
			node = Node{Op: Const, Value: []float64{0, 1, -1, 0.5, 2.5}[random.IntN(5)]}
		}
		for i := range node.Args {
			node.Args[i] = ID(random.IntN(variables + len(r)))
		}
		r = append(r, node)
	}
	return r
}

// run keeps every operand in its operation's domain and every value small, and returns the sum of all.
func (r recipe) run(inputs []Value) (total Value) {
	apply := func(op Op, args ...Value) Value {
		args = append(args, Value{}, Value{})
		return Combine(op, args[0], args[1], args[2])
	}
	positive := func(v Value) Value { return apply(Add, apply(Cos, v), Constant(1.5)) }
	values := slices.Clone(inputs)
	for _, node := range r {
		a, b, c := values[node.Args[0]], values[node.Args[1]], values[node.Args[2]]
		switch node.Op {
		case Sqrt, Log:
			a = positive(a)
		case Exp, Square, Mul:
			a = apply(Sin, a)
		case Div, Atan2:
			b = positive(b)
		case Select:
			a = apply(Less, a, apply(Add, c, Constant(0.1234)))
		}
		value := Constant(node.Value)
		if node.Op != Const {
			value = apply(node.Op, a, b, c)
		}
		values, total = append(values, value), apply(Add, total, value)
	}
	return total
}

func (r recipe) evaluate(x []float64) float64 {
	var inputs []Value
	for _, value := range x {
		inputs = append(inputs, Constant(value))
	}
	value, _ := Number(r.run(inputs))
	return value
}

var (
	curved = []Op{Neg, Sqrt, Exp, Log, Sin, Cos, Add, Sub, Div, Atan2}
	allOps = append([]Op{Abs, Square, Mul, Mul, Min, Max, Select}, curved...)
)

// eachRandomGraph gives a test a recipe, its graph, and a point and a direction to try them at.
func eachRandomGraph(ops []Op, test func(r recipe, g *Graph, output ID, inputs []ID, x, direction []float64)) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		r, g := randomRecipe(random, ops), New()
		inputs := g.Inputs(variables)
		var values []Value
		var x, direction []float64
		for _, id := range inputs {
			values, x, direction = append(values, g.Value(id)), append(x, random.NormFloat64()), append(direction, random.NormFloat64())
		}
		test(r, g, g.Node(r.run(values)), inputs, x, direction)
	}
}

func evaluate(g *Graph, outputs, inputs []ID, x ...[]float64) []float64 {
	values := make([]float64, len(outputs))
	g.Program(outputs, inputs).Run(values, x...)
	return values
}

func TestSimplificationKeepsTheValue(t *testing.T) {
	eachRandomGraph(allOps, func(r recipe, g *Graph, output ID, inputs []ID, x, _ []float64) {
		if got, want := evaluate(g, []ID{output}, inputs, x)[0], r.evaluate(x); math.Abs(got-want) > 1e-10 {
			t.Errorf("the graph gives %g, and plain arithmetic %g, for %v", got, want, r)
		}
	})
}

func TestAdjointAndTangentMatchFiniteDifferences(t *testing.T) {
	eachRandomGraph(allOps, func(r recipe, g *Graph, output ID, inputs []ID, x, direction []float64) {
		want := fd.Gradient(nil, r.evaluate, x, &fd.Settings{Formula: fd.Central, Step: 1e-6})
		if got := evaluate(g, g.Adjoint([]ID{output}, []ID{One}, inputs), inputs, x); !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("the adjoint is %v, and differences give %v, for %v", got, want, r)
		}
		along := g.Inputs(variables)
		got := evaluate(g, g.Tangent([]ID{output}, inputs, along), slices.Concat(inputs, along), x, direction)[0]
		if math.Abs(got-floats.Dot(want, direction)) > 1e-5 {
			t.Errorf("the tangent is %g, and differences give %g, for %v", got, floats.Dot(want, direction), r)
		}
	})
}

func TestCurvatureIsExactWithoutSquares(t *testing.T) {
	eachRandomGraph(append([]Op{Mul}, curved...), func(r recipe, g *Graph, output ID, inputs []ID, x, direction []float64) {
		if slices.ContainsFunc(g.Nodes, func(n Node) bool { return n.Op == Square }) {
			return
		}
		want := fd.Derivative(func(step float64) float64 {
			return r.evaluate(floats.AddScaledTo(make([]float64, variables), x, step, direction))
		}, 0, &fd.Settings{Formula: fd.Central2nd, Step: 1e-4})
		along := g.Inputs(variables)
		got := evaluate(g, []ID{g.Curvature(output, inputs, along)}, slices.Concat(inputs, along), x, direction)[0]
		if math.Abs(got-want) > 1e-3*(1+math.Abs(want)) {
			t.Errorf("the curvature is %g, and differences give %g, for %v", got, want, r)
		}
	})
}

func TestCurvatureOfASquareIsGaussNewtons(t *testing.T) {
	g := New()
	x := g.Inputs(1)
	curvature := g.Curvature(g.Apply(Square, g.Apply(Sin, x[0])), x, []ID{One})
	// The exact second derivative, 2 cos 2x, is negative here.
	if got, want := evaluate(g, []ID{curvature}, x, []float64{1.2})[0], 2*math.Pow(math.Cos(1.2), 2); math.Abs(got-want) > 1e-12 {
		t.Errorf("got %g, want %g", got, want)
	}
}

func TestSubstitutionFoldsWhatItCan(t *testing.T) {
	g := New()
	x := g.Inputs(2)
	sum := g.Apply(Add, g.Apply(Mul, g.Apply(Sin, x[0]), x[1]), x[0])
	if got := g.Substitute([]ID{sum}, x[1:], []ID{Zero})[0]; got != x[0] {
		t.Errorf("sin(x)·0 + x became %+v, not x", g.Nodes[got])
	}
}

func TestABatchGivesWhatPlainArithmeticDoes(t *testing.T) {
	points := 0
	eachRandomGraph(allOps, func(r recipe, g *Graph, output ID, inputs []ID, x, direction []float64) {
		points = points%(2*quad+1) + 1
		batch, at := g.Program([]ID{output, inputs[3], One}, inputs).Batch(points), make([][]float64, points)
		for point := range at {
			at[point] = floats.AddScaledTo(make([]float64, variables), x, float64(point), direction)
			batch.Set(point, at[point][:1], nil, at[point][1:])
		}
		batch.Run()
		for point, x := range at {
			got, rounded := batch.Output(0)[point], make([]float32, 3)
			batch.Round(rounded, point)
			if want := r.evaluate(x); math.Abs(got-want) > 1e-10 || !slices.Equal(rounded, []float32{float32(got), float32(x[3]), 1}) {
				t.Errorf("point %d of %d gives %g and %v, and plain arithmetic %g, for %v", point, points, got, rounded, want, r)
			}
		}
	})
}
