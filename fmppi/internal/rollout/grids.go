package rollout

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/expr"
	"github.com/fmppi/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
)

// MaxGrids is the number of grids that a model may have.
const MaxGrids = kernel.MaxTables

// Where a grid's shape has its size, origin and spacing.
const (
	shapeSize    = 0
	shapeOrigin  = 3
	shapeSpacing = 6
	shapeLength  = 7
)

// Lattice is a grid while it is traced: a table of values, and inputs for its shape. It is an expr.Map.
type Lattice struct {
	graph *graph.Graph
	table int
	shape []graph.ID
}

// AddGrids gives the model its grids.
func (m *Model) AddGrids(count int) {
	for table := range count {
		m.Grids = append(m.Grids, Lattice{m.Graph, table, m.Graph.Inputs(shapeLength)})
	}
}

// At blends the eight points around a place. Only the shares of the blend have a derivative.
func (l Lattice) At(place expr.Vec3) expr.Scalar {
	shape := func(i int) expr.Scalar { return expr.Scalar(l.graph.Value(l.shape[i])) }
	apply := func(op graph.Op, a, b expr.Scalar) expr.Scalar {
		return expr.Scalar(graph.Combine(op, graph.Value(a), graph.Value(b), graph.Value{}))
	}
	var zero, first expr.Scalar
	var shares, strides expr.Vec3
	stride, density := expr.Const(1), expr.Const(1).Div(shape(shapeSpacing))
	for axis := range place {
		size := shape(shapeSize + axis)
		last := size.Offset(-1)
		along := expr.Min(expr.Max(place[axis].Sub(shape(shapeOrigin+axis)).Mul(density), zero), last)
		cell := apply(graph.Floor, along, zero)
		// The last point is its own neighbour.
		shares[axis], strides[axis] = along.Sub(cell), expr.If(cell.Less(last), stride, zero)
		first, stride = first.Add(cell.Mul(stride)), stride.Mul(size)
	}
	var blend func(index expr.Scalar, axis int) expr.Scalar
	blend = func(index expr.Scalar, axis int) expr.Scalar {
		if axis < 0 {
			return apply(graph.Gather, index, expr.Const(float64(l.table)))
		}
		low, high := blend(index, axis-1), blend(index.Add(strides[axis]), axis-1)
		return low.Add(shares[axis].Mul(high.Sub(low)))
	}
	return blend(first, len(place)-1)
}

// grids are those of one solve.
type grids struct {
	shapes []float64
	values [][]float32
	filled bool // whether any is not empty
}

// onePoint stands in for an empty grid.
var onePoint = expr.Grid{Size: [3]int{1, 1, 1}, Spacing: 1, Values: []float32{0}}

func newGrids(count int) *grids {
	g := &grids{shapes: make([]float64, count*shapeLength), values: make([][]float32, count)}
	g.set(make([]expr.Grid, count))
	return g
}

// SetGrids sets the grids that the rollouts and the Law read. Each must pass its Check. The values are not copied.
func (e *Engine) SetGrids(list []expr.Grid) { e.grids.set(list) }

func (g *grids) set(list []expr.Grid) {
	g.filled = false
	for i, grid := range list {
		if len(grid.Values) == 0 {
			grid = onePoint
		} else {
			g.filled = true
		}
		shape := g.shapes[i*shapeLength:]
		for axis, size := range grid.Size {
			shape[shapeSize+axis], shape[shapeOrigin+axis] = float64(size), grid.Origin[axis]
		}
		shape[shapeSpacing], g.values[i] = grid.Spacing, grid.Values
	}
}

// program returns a program that reads the grids' values, and takes their shapes after the other inputs.
func (g *grids) program(m *Model, outputs, inputs []graph.ID) *graph.Program {
	for _, lattice := range m.Grids {
		inputs = slices.Concat(inputs, lattice.shape)
	}
	p := m.Graph.Program(outputs, inputs)
	p.Tables = g.values
	return p
}
