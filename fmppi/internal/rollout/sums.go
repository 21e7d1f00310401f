package rollout

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
)

// sum is the flat form of nested sums and products. It is written out again with the fewest multiplications that
// a greedy search finds, and in the order that fuses them with the additions.
type sum struct {
	offset graph.ID // uniform
	terms  []term
}

// term is a signed product of a uniform scale, which may be One, and up to two rows.
type term struct {
	minus bool
	scale graph.ID
	rows  []kernel.Value
}

// arithmetic reports whether a node that differs between lanes can be part of a sum.
func (l *lowering) arithmetic(id graph.ID) bool {
	if _, loaded := l.loads[id]; loaded {
		return false
	}
	switch node := l.graph.Nodes[id]; node.Op {
	case graph.Add, graph.Sub, graph.Neg, graph.Mul, graph.Square:
		return true
	case graph.Div:
		return !l.varies(node.Args[1])
	}
	return false
}

// collect adds scale times a node to a sum. A node that is used elsewhere too stays whole.
func (l *lowering) collect(s *sum, scale, id graph.ID) {
	g := l.graph
	switch {
	case !l.varies(id):
		s.offset = g.Apply(graph.Add, s.offset, g.Apply(graph.Mul, scale, id))
	case l.arithmetic(id) && (l.uses[id] == 1 || g.Nodes[id].Op == graph.Neg):
		l.expand(s, scale, id)
	default:
		s.terms = append(s.terms, l.term(scale, l.value(id)))
	}
}

// expand is collect for the operands of an arithmetic node.
func (l *lowering) expand(s *sum, scale, id graph.ID) {
	g, node := l.graph, l.graph.Nodes[id]
	a, b := node.Args[0], node.Args[1]
	switch {
	case node.Op == graph.Add:
		l.collect(s, scale, a)
		l.collect(s, scale, b)
	case node.Op == graph.Sub:
		l.collect(s, scale, a)
		l.collect(s, g.Apply(graph.Neg, scale), b)
	case node.Op == graph.Neg:
		l.collect(s, g.Apply(graph.Neg, scale), a)
	case node.Op == graph.Div:
		l.collect(s, g.Apply(graph.Div, scale, b), a)
	case node.Op == graph.Square:
		factor, row := l.factor(a)
		s.terms = append(s.terms, l.term(g.Apply(graph.Mul, scale, g.Apply(graph.Square, factor)), row, row))
	case !l.varies(a):
		l.collect(s, g.Apply(graph.Mul, scale, a), b)
	case !l.varies(b):
		l.collect(s, g.Apply(graph.Mul, scale, b), a)
	default:
		leftFactor, left := l.factor(a)
		rightFactor, right := l.factor(b)
		s.terms = append(s.terms, l.term(g.Apply(graph.Mul, scale, g.Apply(graph.Mul, leftFactor, rightFactor)), left, right))
	}
}

// term takes the sign out of the scale, so that opposite scales are seen to be alike.
func (l *lowering) term(scale graph.ID, rows ...kernel.Value) term {
	scale, minus := l.graph.Magnitude(scale)
	return term{minus, scale, rows}
}

// factor returns a node as a uniform factor times a row.
func (l *lowering) factor(id graph.ID) (graph.ID, kernel.Value) {
	var s sum
	l.collect(&s, graph.One, id)
	factor := s.terms[0].scale
	if s.offset != graph.Zero || slices.ContainsFunc(s.terms, func(t term) bool { return t.scale != factor }) {
		return graph.One, l.total(s)
	}
	for i := range s.terms {
		s.terms[i].scale = graph.One
	}
	return factor, l.total(s)
}

// total writes a sum out.
func (l *lowering) total(s sum) kernel.Value {
	b := l.builder
	var plain, products []kernel.Value
	if s.offset != graph.Zero || len(s.terms) == 0 {
		plain = append(plain, l.value(s.offset))
	}
	for _, t := range l.factorOut(s.terms) {
		if t.scale != graph.One {
			t.rows = append(t.rows, l.value(t.scale))
		}
		value := b.Product(t.minus, t.rows...)
		if len(t.rows) > 1 {
			products = append(products, value)
		} else {
			plain = append(plain, value)
		}
	}
	return b.Total(append(plain, products...)...)
}

// factorOut merges the terms that share a scale or a row, the most common first.
func (l *lowering) factorOut(terms []term) []term {
	for {
		var common term
		most := 1
		for _, t := range terms {
			for _, factor := range t.factors() {
				if count := countFunc(terms, factor.divides); count > most {
					common, most = factor, count
				}
			}
		}
		if most == 1 {
			return terms
		}
		var inner sum
		for _, t := range terms {
			if common.divides(t) {
				l.include(&inner, t.over(common))
			}
		}
		first := slices.IndexFunc(terms, common.divides)
		terms = slices.DeleteFunc(terms, common.divides)
		common.rows = append(slices.Clone(common.rows), l.total(inner))
		terms = slices.Insert(terms, first, common)
	}
}

// include adds a term that may have no rows left.
func (l *lowering) include(s *sum, t term) {
	switch {
	case len(t.rows) > 0:
		s.terms = append(s.terms, t)
	case t.minus:
		s.offset = l.graph.Apply(graph.Sub, s.offset, t.scale)
	default:
		s.offset = l.graph.Apply(graph.Add, s.offset, t.scale)
	}
}

// factors lists what may be taken out of a term.
func (t term) factors() (factors []term) {
	if t.scale != graph.One {
		factors = append(factors, term{scale: t.scale})
	}
	for i := range t.rows {
		factors = append(factors, term{scale: graph.One, rows: t.rows[i : i+1]})
	}
	return factors
}

// divides reports whether t, one of the factors of some term, is a factor of another.
func (t term) divides(other term) bool {
	if len(t.rows) == 0 {
		return t.scale == other.scale
	}
	return slices.Contains(other.rows, t.rows[0])
}

func (t term) over(factor term) term {
	if len(factor.rows) == 0 {
		return term{t.minus, graph.One, t.rows}
	}
	i := slices.Index(t.rows, factor.rows[0])
	return term{t.minus, t.scale, slices.Concat(t.rows[:i], t.rows[i+1:])}
}

func countFunc(terms []term, holds func(term) bool) (count int) {
	for _, t := range terms {
		if holds(t) {
			count++
		}
	}
	return count
}
