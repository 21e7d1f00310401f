package graph

// simplify applies algebraic identities. It takes values to be finite, so 0·x is 0: that is what
// removes zero weights and sparse matrices from a model. Signs move outward, where a sum absorbs them.
func (g *Graph) simplify(op Op, a, b, c ID) (ID, bool) {
	switch op {
	case Neg:
		return g.negated(a)
	case Square, Abs:
		if x, ok := g.negated(a); ok {
			return g.Apply(op, x), true
		}
	case Add:
		if id, ok := g.simplifySum(a, b); ok {
			return id, true
		}
		return g.simplifySum(b, a)
	case Sub:
		return g.simplifyDifference(a, b)
	case Mul:
		if id, ok := g.simplifyProduct(a, b); ok {
			return id, true
		}
		return g.simplifyProduct(b, a)
	case Div:
		if a == Zero {
			return Zero, true
		}
		if g.Nodes[b].Op == Const {
			return g.Apply(Mul, a, g.Const(1/g.Nodes[b].Value)), true
		}
	case Select:
		if a == Zero {
			return c, true
		}
		return b, a == One || b == c
	}
	return 0, false
}

func (g *Graph) negated(id ID) (ID, bool) { return g.Nodes[id].Args[0], g.Nodes[id].Op == Neg }

func (g *Graph) simplifySum(a, b ID) (ID, bool) {
	if x, ok := g.negated(b); ok {
		return g.Apply(Sub, a, x), true
	}
	return a, b == Zero
}

func (g *Graph) simplifyDifference(a, b ID) (ID, bool) {
	if a == b {
		return Zero, true
	}
	if a == Zero {
		return g.Apply(Neg, b), true
	}
	if x, ok := g.negated(b); ok {
		return g.Apply(Add, a, x), true
	}
	if x, ok := g.negated(a); ok {
		return g.Apply(Neg, g.Apply(Add, x, b)), true
	}
	return a, b == Zero
}

func (g *Graph) simplifyProduct(a, b ID) (ID, bool) {
	left, right := g.Nodes[a], g.Nodes[b]
	switch {
	case a == Zero:
		return Zero, true
	case a == One:
		return b, true
	case a == b:
		return g.Apply(Square, a), true
	case left.Op == Neg:
		return g.Apply(Neg, g.Apply(Mul, left.Args[0], b)), true
	case left.Op == Const && left.Value == -1:
		return g.Apply(Neg, b), true
	case left.Op == Const && right.Op == Mul:
		for i, factor := range right.Operands() {
			if g.Nodes[factor].Op == Const {
				return g.Apply(Mul, g.Const(left.Value*g.Nodes[factor].Value), right.Args[1-i]), true
			}
		}
	}
	return 0, false
}

// Magnitude returns a node without its sign, and whether that sign is a minus.
func (g *Graph) Magnitude(id ID) (ID, bool) {
	switch node := g.Nodes[id]; {
	case node.Op == Const && node.Value < 0:
		return g.Const(-node.Value), true
	case node.Op == Neg:
		id, minus := g.Magnitude(node.Args[0])
		return id, !minus
	case node.Op == Mul:
		a, aMinus := g.Magnitude(node.Args[0])
		b, bMinus := g.Magnitude(node.Args[1])
		return g.Apply(Mul, a, b), aMinus != bMinus
	}
	return id, false
}
