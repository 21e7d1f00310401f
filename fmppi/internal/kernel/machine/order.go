package machine

import (
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/kernel/ir"
)

// depthFirst lists each instruction that has arguments just before its first use, deepest argument first.
// It begins with the last store, which tends to end the longest chain.
func depthFirst(p ir.Program) []ir.Value {
	depth := make([]int, len(p))
	for v := range p {
		for _, arg := range p[v].Inputs() {
			depth[v] = max(depth[v], depth[arg]+1)
		}
	}
	order, seen := make([]ir.Value, 0, len(p)), make([]bool, len(p))
	var visit func(v ir.Value)
	visit = func(v ir.Value) {
		if seen[v] || depth[v] == 0 {
			return
		}
		seen[v] = true
		in := p[v]
		slices.SortStableFunc(in.Inputs(), func(a, b ir.Value) int { return depth[b] - depth[a] })
		for _, arg := range in.Inputs() {
			visit(arg)
		}
		order = append(order, v)
	}
	for v := range slices.Backward(p) {
		if p[v].Op == ir.Store {
			visit(ir.Value(v))
		}
	}
	return order
}

// doubled interleaves a program with a copy that works on the next part of the rows. The two share
// constants and uniforms, and each fills the other's waits.
func doubled(p ir.Program, order []ir.Value) (ir.Program, []ir.Value) {
	both, shift := slices.Concat(p, p), ir.Value(len(p))
	for v := range p {
		twin := &both[len(p)+v]
		twin.Part = 1
		for i, arg := range twin.Inputs() {
			if !shared(p[arg].Op) {
				twin.Args[i] += shift
			}
		}
	}
	interleaved := make([]ir.Value, 0, 2*len(order))
	for _, v := range order {
		interleaved = append(interleaved, v, v+shift)
	}
	return both, interleaved
}

func shared(op ir.Op) bool { return op == ir.Const || op == ir.Uniform }

// mostlyUniforms reports whether most instructions read a uniform of their own, as in a product with a matrix. Doubling halves those loads.
func mostlyUniforms(p ir.Program, order []ir.Value) bool {
	uniforms := 0
	for v := range p {
		if p[v].Op == ir.Uniform {
			uniforms++
		}
	}
	return 2*uniforms > len(order)
}
