package rollout

import (
	"github.com/fmppi/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/fmppi/internal/kernel"
)

// longestFirstStep is the most operations of a step for which hoisting them out of the first one pays.
const longestFirstStep = 1000

// firstStep is the sampled step from x₀. All lanes share that state, so all that follows from it alone is hoisted.
type firstStep struct {
	plain, taping *kernel.Kernel

	hoisted  *graph.Program
	values   []float64
	uniforms []float32
}

// firstStep returns nil where it does not pay. The hoisted values are computed from those inputs.
func (c *compiler) firstStep(s system, sampled *sweep, grids *grids, inputs []graph.ID) *firstStep {
	if c.err != nil || c.model.Simulator != nil || sampled.step == nil || sampled.step.Flops() > longestFirstStep {
		return nil
	}
	own, f := *c, &firstStep{}
	own.uniforms, s.carried = nil, nil
	f.plain = own.step(s, nil)
	if f.taping = f.plain; len(sampled.tape) > 0 {
		f.taping = own.step(s, sampled.tape)
	}
	c.err = own.err
	f.hoisted = grids.program(c.model, own.uniforms, inputs)
	f.values, f.uniforms = make([]float64, len(own.uniforms)), make([]float32, len(own.uniforms))
	return f
}

func (f *firstStep) prepare(inputs ...[]float64) {
	f.hoisted.Run(f.values, inputs...)
	for i, value := range f.values {
		f.uniforms[i] = float32(value)
	}
}
