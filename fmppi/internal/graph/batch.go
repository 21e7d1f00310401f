package graph

import "math"

// Batch evaluates a Program at several points. It does each operation for all of them in turn, which is
// several times faster than one point after another. It serves one goroutine.
type Batch struct {
	program *Program
	points  int
	// table has a column for each of the program's values, with an entry for each point, and some to spare.
	table  []float64
	height int
	used   []int // the inputs that matter, in order
	// outputs are where their columns begin.
	outputs []int
}

// quad is the number of points that are written out in a loop's body.
const quad = 4

// Batch returns a batch of that many points. It shares the program's tables.
func (p *Program) Batch(points int) *Batch {
	b := &Batch{program: p, points: points, height: (points + quad - 1) / quad * quad}
	used := make([]bool, len(p.values))
	for _, s := range p.steps {
		used[s.a], used[s.b], used[s.c] = true, true, true
	}
	for _, slot := range p.outputs {
		used[slot], b.outputs = true, append(b.outputs, int(slot)*b.height)
	}
	for slot, value := range p.values {
		if slot < p.inputs && used[slot] {
			b.used = append(b.used, slot)
		}
		for range b.height {
			b.table = append(b.table, value)
		}
	}
	return b
}

// Set sets one point to the concatenation of the inputs.
func (b *Batch) Set(point int, inputs ...[]float64) {
	table, height, used, first := b.table, b.height, b.used, 0
	for _, input := range inputs {
		for ; len(used) > 0 && used[0]-first < len(input); used = used[1:] {
			table[used[0]*height+point] = input[used[0]-first]
		}
		first += len(input)
	}
}

// Output returns one output at each point. It is valid after Run.
func (b *Batch) Output(i int) []float64 { return b.table[b.outputs[i]:][:b.points] }

// Round sets outputs to those of one point, after Run.
func (b *Batch) Round(outputs []float32, point int) {
	table := b.table[point:]
	for i, start := range b.outputs[:len(outputs)] {
		outputs[i] = float32(table[start])
	}
}

// Run evaluates the program. It does not allocate.
func (b *Batch) Run() {
	table, height := b.table, b.height
	for _, s := range b.program.steps {
		to, x, y := table[int(s.to)*height:][:height], table[int(s.a)*height:][:height], table[int(s.b)*height:][:height]
		switch s.op {
		case Add:
			for i := quad - 1; i < len(to); i += quad {
				to[i-3], to[i-2], to[i-1], to[i] = x[i-3]+y[i-3], x[i-2]+y[i-2], x[i-1]+y[i-1], x[i]+y[i]
			}
		case Sub:
			for i := quad - 1; i < len(to); i += quad {
				to[i-3], to[i-2], to[i-1], to[i] = x[i-3]-y[i-3], x[i-2]-y[i-2], x[i-1]-y[i-1], x[i]-y[i]
			}
		case Square:
			y = x
			fallthrough
		case Mul:
			for i := quad - 1; i < len(to); i += quad {
				to[i-3], to[i-2], to[i-1], to[i] = x[i-3]*y[i-3], x[i-2]*y[i-2], x[i-1]*y[i-1], x[i]*y[i]
			}
		case Neg:
			for i := quad - 1; i < len(to); i += quad {
				to[i-3], to[i-2], to[i-1], to[i] = -x[i-3], -x[i-2], -x[i-1], -x[i]
			}
		default:
			b.runOther(s.op, to[:b.points], x, y, table[int(s.c)*height:])
		}
	}
}

// runOther evaluates the rarer operations.
func (b *Batch) runOther(op Op, to, x, y, z []float64) {
	x, y, z = x[:len(to)], y[:len(to)], z[:len(to)]
	switch op {
	case Div:
		for i := range to {
			to[i] = x[i] / y[i]
		}
	case Sqrt:
		for i := range to {
			to[i] = math.Sqrt(x[i])
		}
	case Min:
		for i := range to {
			to[i] = choose(y[i] < x[i], y[i], x[i])
		}
	case Max:
		for i := range to {
			to[i] = choose(x[i] < y[i], y[i], x[i])
		}
	default:
		for i := range to {
			to[i] = b.program.evaluate(op, x[i], y[i], z[i])
		}
	}
}
