// Package graph records arithmetic as a directed acyclic graph, and derives new graphs from it.
//
// Nodes are immutable and refer only to earlier ones, so their order is an order of evaluation.
// Constants are folded and common subexpressions shared as the graph is built.
package graph

import "math"

// Op is the operation of a node.
type Op uint8

// Conditions are numbers too: 1 where they hold and 0 elsewhere.
const (
	Const Op = iota
	Input
	Neg
	Abs
	Square
	Sqrt
	Exp
	Log
	Sin
	Cos
	Floor // of an index, which is not negative; it has no derivative
	Add
	Sub
	Mul
	Div
	Min // the first operand on a tie
	Max
	Atan2
	WithSlope // the value of the first operand, with the derivative of the second
	Gather    // the element that the first operand indexes, in the table that the second, a Const, names; it has no derivative
	Less
	Select // the second operand where the first, a Less, holds; else the third
)

// Arity is the number of operands.
func (op Op) Arity() int {
	switch {
	case op <= Input:
		return 0
	case op <= Floor:
		return 1
	case op <= Less:
		return 2
	default:
		return 3
	}
}

// ID names a node in its graph.
type ID int32

// Zero and One are in every graph.
const (
	Zero ID = iota
	One
)

// Node is one operation.
type Node struct {
	Op    Op
	Args  [3]ID
	Value float64 // of a Const
}

// Operands returns the arguments in use.
func (n *Node) Operands() []ID { return n.Args[:n.Op.Arity()] }

// Graph is a growing list of nodes.
type Graph struct {
	Nodes []Node
	known map[Node]ID
}

// New returns a graph that holds Zero and One.
func New() *Graph {
	g := &Graph{known: map[Node]ID{}}
	g.Const(0)
	g.Const(1)
	return g
}

// Const returns the node for a constant.
func (g *Graph) Const(value float64) ID { return g.intern(Node{Op: Const, Value: value}) }

// Inputs returns n new variables.
func (g *Graph) Inputs(n int) []ID {
	ids := make([]ID, n)
	for i := range ids {
		ids[i] = ID(len(g.Nodes))
		g.Nodes = append(g.Nodes, Node{Op: Input})
	}
	return ids
}

// Apply returns a node that equals op(args).
func (g *Graph) Apply(op Op, args ...ID) ID {
	node := Node{Op: op}
	copy(node.Args[:], args)
	var values [3]float64
	constant := op != Gather
	for i, arg := range args {
		values[i] = g.Nodes[arg].Value
		constant = constant && g.Nodes[arg].Op == Const
	}
	if constant {
		return g.Const(Evaluate(op, values[0], values[1], values[2]))
	}
	if id, ok := g.simplify(op, node.Args[0], node.Args[1], node.Args[2]); ok {
		return id
	}
	if (op == Add || op == Mul) && node.Args[0] > node.Args[1] {
		node.Args[0], node.Args[1] = node.Args[1], node.Args[0]
	}
	return g.intern(node)
}

func (g *Graph) intern(node Node) ID {
	id, ok := g.known[node]
	if !ok {
		id = ID(len(g.Nodes))
		g.Nodes = append(g.Nodes, node)
		g.known[node] = id
	}
	return id
}

// Substitute returns the outputs with each of the inputs replaced by the matching node.
func (g *Graph) Substitute(outputs, inputs, nodes []ID) []ID {
	live, changed := g.Reachable(outputs), g.Dependents(inputs)
	image := make([]ID, len(live))
	for id := range image {
		image[id] = ID(id)
	}
	for i, id := range inputs {
		image[id] = nodes[i]
	}
	for id := range image {
		if node := g.Nodes[id]; live[id] && changed[id] && node.Op != Input {
			image[id] = g.Apply(node.Op, pick(image, node.Operands())...)
		}
	}
	return pick(image, outputs)
}

func pick(table, ids []ID) []ID {
	picked := make([]ID, len(ids))
	for i, id := range ids {
		picked[i] = table[id]
	}
	return picked
}

// Reachable marks the nodes that the outputs depend on.
func (g *Graph) Reachable(outputs []ID) []bool {
	live := make([]bool, len(g.Nodes))
	for _, id := range outputs {
		live[id] = true
	}
	for id := len(g.Nodes) - 1; id >= 0; id-- {
		if live[id] {
			for _, arg := range g.Nodes[id].Operands() {
				live[arg] = true
			}
		}
	}
	return live
}

// Dependents marks the nodes that depend on any of the inputs.
func (g *Graph) Dependents(inputs []ID) []bool {
	marked := make([]bool, len(g.Nodes))
	for _, id := range inputs {
		marked[id] = true
	}
	for id := range g.Nodes {
		for _, arg := range g.Nodes[id].Operands() {
			marked[id] = marked[id] || marked[arg]
		}
	}
	return marked
}

// Evaluate defines each operation but Gather, which needs a Program's tables.
func Evaluate(op Op, a, b, c float64) float64 {
	switch op {
	case Neg:
		return -a
	case Abs:
		return math.Abs(a)
	case Square:
		return a * a
	case Sqrt:
		return math.Sqrt(a)
	case Exp:
		return math.Exp(a)
	case Log:
		return math.Log(a)
	case Sin:
		return math.Sin(a)
	case Cos:
		return math.Cos(a)
	case Floor:
		return math.Floor(a)
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Min:
		return choose(b < a, b, a)
	case Max:
		return choose(a < b, b, a)
	case Atan2:
		return math.Atan2(a, b)
	case Less:
		return choose(a < b, 1, 0)
	case Select:
		return choose(a != 0, b, c)
	default:
		return a
	}
}

func choose(condition bool, then, otherwise float64) float64 {
	if condition {
		return then
	}
	return otherwise
}
