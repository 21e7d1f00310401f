package ir

// Optimise returns an equivalent program without dead code and with multiplications fused.
func Optimise(p Program) Program {
	p = p.withoutDeadCode()
	p.fuse()
	return p.withoutDeadCode()
}

func (p Program) withoutDeadCode() Program {
	live := make([]bool, len(p))
	for v := len(p) - 1; v >= 0; v-- {
		if live[v] = live[v] || p[v].Op == Store; live[v] {
			for _, arg := range p[v].Inputs() {
				live[arg] = true
			}
		}
	}
	order := make([]Value, 0, len(p))
	for v := range p {
		if live[v] {
			order = append(order, Value(v))
		}
	}
	return p.reordered(order)
}

// reordered returns the listed instructions, renumbered.
func (p Program) reordered(order []Value) Program {
	renamed := make([]Value, len(p))
	out := make(Program, len(order))
	for i, v := range order {
		renamed[v], out[i] = Value(i), p[v]
		for j, arg := range p[v].Inputs() {
			out[i].Args[j] = renamed[arg]
		}
	}
	return out
}

// fuse merges each product that has a single use into the sum or difference that uses it.
func (p Program) fuse() {
	uses := make([]int, len(p))
	for v := range p {
		for _, arg := range p[v].Inputs() {
			uses[arg]++
		}
	}
	for v, in := range p {
		if in.Op != Add && in.Op != Sub {
			continue
		}
		for side := 1; side >= 0; side-- {
			product := p[in.Args[side]]
			if product.Op != Mul || uses[in.Args[side]] != 1 {
				continue
			}
			p[v] = p.fused(product, in.Args[1-side], in.Op == Sub && side == 1, in.Op == Sub && side == 0)
			break
		}
	}
}

// fused returns ±product ± term, absorbing the sign of a negated factor where an operation allows it.
func (p Program) fused(product Instr, term Value, minusProduct, minusTerm bool) Instr {
	in := Instr{Op: MulSub, Args: [3]Value{product.Args[0], product.Args[1], term}}
	if minusTerm {
		return in
	}
	for i, factor := range product.Inputs() {
		if x, ok := p.Negated(factor); ok {
			in.Args[i], minusProduct = x, !minusProduct
		}
	}
	in.Op = MulAdd
	if minusProduct {
		in.Op = NegMulAdd
	}
	return in
}
