package graph

// Adjoint returns the gradient of Σ seeds[i] · outputs[i] by the inputs, with the seeds held constant:
// reverse-mode differentiation.
func (g *Graph) Adjoint(outputs, seeds, inputs []ID) []ID {
	varies := g.Dependents(inputs)
	adjoint := make([]ID, len(varies))
	for i, id := range outputs {
		adjoint[id] = g.Apply(Add, adjoint[id], seeds[i])
	}
	for id := len(adjoint) - 1; id >= 0; id-- {
		node := g.Nodes[id]
		for i, arg := range node.Operands() {
			if varies[arg] {
				adjoint[arg] = g.Apply(Add, adjoint[arg], g.chain(ID(id), i, adjoint[id]))
			}
		}
	}
	return pick(adjoint, inputs)
}

// Tangent returns the outputs' derivatives as the inputs move along a direction: forward-mode differentiation.
func (g *Graph) Tangent(outputs, inputs, direction []ID) []ID {
	return pick(g.tangents(g.Reachable(outputs), inputs, direction), outputs)
}

// Curvature returns the output's second derivative along a direction, in the Gauss-Newton sense: what
// is squared counts as linear. A sum of squares then never curves downward.
func (g *Graph) Curvature(output ID, inputs, direction []ID) ID {
	live := g.Reachable([]ID{output})
	first := g.tangents(live, inputs, direction)
	second := make([]ID, len(live))
	for id := range live {
		if !live[id] {
			continue
		}
		second[id] = g.ownCurvature(ID(id), first)
		if g.Nodes[id].Op != Square {
			second[id] = g.Apply(Add, second[id], g.chainAll(ID(id), second))
		}
	}
	return second[output]
}

func (g *Graph) tangents(live []bool, inputs, direction []ID) []ID {
	tangent := make([]ID, len(live))
	for i, id := range inputs {
		tangent[id] = direction[i]
	}
	for id := range live {
		if live[id] && g.Nodes[id].Op != Input {
			tangent[id] = g.chainAll(ID(id), tangent)
		}
	}
	return tangent
}

// chainAll returns Σ ∂node/∂operand · derivative[operand].
func (g *Graph) chainAll(id ID, derivative []ID) ID {
	node, sum := g.Nodes[id], Zero
	for i, arg := range node.Operands() {
		sum = g.Apply(Add, sum, g.chain(id, i, derivative[arg]))
	}
	return sum
}

// chain returns d times the node's derivative by one operand. Both modes use this one table.
func (g *Graph) chain(id ID, operand int, d ID) ID {
	if d == Zero {
		return Zero
	}
	node := g.Nodes[id]
	a, b := node.Args[0], node.Args[1]
	switch node.Op {
	case Neg:
		return g.Apply(Neg, d)
	case Abs:
		return g.Apply(Select, g.Apply(Less, a, Zero), g.Apply(Neg, d), d)
	case Square:
		return g.Apply(Mul, g.scale(2, d), a)
	case Sqrt:
		return g.Apply(Div, g.scale(0.5, d), id)
	case Exp:
		return g.Apply(Mul, d, id)
	case Log:
		return g.Apply(Div, d, a)
	case Sin:
		return g.Apply(Mul, d, g.Apply(Cos, a))
	case Cos:
		return g.Apply(Neg, g.Apply(Mul, d, g.Apply(Sin, a)))
	case Add:
		return d
	case Sub:
		return g.scale(float64(1-2*operand), d)
	case Mul:
		return g.Apply(Mul, d, node.Args[1-operand])
	case Div:
		if operand == 0 {
			return g.Apply(Div, d, b)
		}
		return g.Apply(Neg, g.Apply(Mul, g.Apply(Div, d, b), id))
	case Min:
		return g.gate(g.Apply(Less, b, a), operand == 1, d)
	case Max:
		return g.gate(g.Apply(Less, a, b), operand == 1, d)
	case Atan2:
		return g.scale(float64(1-2*operand), g.Apply(Mul, g.Apply(Div, d, g.dot(a, a, b, b)), node.Args[1-operand]))
	case WithSlope:
		return g.scale(float64(operand), d)
	case Select:
		if operand > 0 {
			return g.gate(a, operand == 1, d)
		}
	}
	return Zero
}

// ownCurvature returns the part of a node's second derivative that comes from its own operation.
func (g *Graph) ownCurvature(id ID, first []ID) ID {
	node := g.Nodes[id]
	a, b := node.Args[0], node.Args[1]
	switch node.Op {
	case Square:
		return g.scale(2, g.Apply(Square, first[a]))
	case Sqrt:
		return g.Apply(Neg, g.Apply(Div, g.Apply(Square, first[id]), id))
	case Exp:
		return g.Apply(Mul, first[id], first[a])
	case Log:
		return g.Apply(Neg, g.Apply(Square, first[id]))
	case Sin, Cos:
		return g.Apply(Neg, g.Apply(Mul, id, g.Apply(Square, first[a])))
	case Mul:
		return g.scale(2, g.Apply(Mul, first[a], first[b]))
	case Div:
		return g.scale(-2, g.Apply(Div, g.Apply(Mul, first[id], first[b]), b))
	case Atan2:
		return g.scale(-2, g.Apply(Div, g.Apply(Mul, first[id], g.dot(a, first[a], b, first[b])), g.dot(a, a, b, b)))
	default:
		return Zero
	}
}

// gate passes d where the condition's truth is as wanted. It selects rather than multiplies, so that a
// NaN in the other branch stays there.
func (g *Graph) gate(condition ID, wanted bool, d ID) ID {
	if wanted {
		return g.Apply(Select, condition, d, Zero)
	}
	return g.Apply(Select, condition, Zero, d)
}

func (g *Graph) scale(c float64, a ID) ID { return g.Apply(Mul, g.Const(c), a) }

func (g *Graph) dot(a, b, c, d ID) ID { return g.Apply(Add, g.Apply(Mul, a, b), g.Apply(Mul, c, d)) }
