package graph

import "math"

// Program evaluates part of a graph in float64, one point at a time. It serves one goroutine.
type Program struct {
	// Tables are what Gather reads. None that is used may be empty.
	Tables [][]float32

	steps   []step
	values  []float64 // the inputs first
	inputs  int
	outputs []ID
}

type step struct {
	op          Op
	to, a, b, c ID
}

// Program returns a program for outputs that depend on no other inputs than those given.
func (g *Graph) Program(outputs, inputs []ID) *Program {
	p := &Program{values: make([]float64, len(inputs)), inputs: len(inputs)}
	slot := make([]ID, len(g.Nodes))
	for i, id := range inputs {
		slot[id] = ID(i)
	}
	for id, live := range g.Reachable(outputs) {
		node := g.Nodes[id]
		if !live || node.Op == Input {
			continue
		}
		slot[id] = ID(len(p.values))
		p.values = append(p.values, node.Value)
		if node.Op != Const {
			p.steps = append(p.steps, step{node.Op, slot[id], slot[node.Args[0]], slot[node.Args[1]], slot[node.Args[2]]})
		}
	}
	p.outputs = pick(slot, outputs)
	return p
}

// Run evaluates the program on the concatenation of the inputs. It does not allocate.
func (p *Program) Run(outputs []float64, inputs ...[]float64) {
	values, filled := p.values, 0
	for _, input := range inputs {
		filled += copy(values[filled:], input)
	}
	for i := range p.steps {
		s := &p.steps[i]
		switch a, b := values[s.a], values[s.b]; s.op {
		case Add:
			values[s.to] = a + b
		case Sub:
			values[s.to] = a - b
		case Mul:
			values[s.to] = a * b
		case Square:
			values[s.to] = a * a
		case Neg:
			values[s.to] = -a
		case Div:
			values[s.to] = a / b
		case Sqrt:
			values[s.to] = math.Sqrt(a)
		default: // an eighth case would make this switch a jump table, which is slower
			values[s.to] = p.evaluate(s.op, a, b, values[s.c])
		}
	}
	for i, slot := range p.outputs {
		outputs[i] = values[slot]
	}
}

// evaluate adds Gather to Evaluate. As in a kernel, an index outside the table reads its nearest end, and a NaN its start.
func (p *Program) evaluate(op Op, a, b, c float64) float64 {
	if op != Gather {
		return Evaluate(op, a, b, c)
	}
	table := p.Tables[int(b)]
	if a > 0 {
		return float64(table[int(min(a, float64(len(table)-1)))])
	}
	return float64(table[0])
}
