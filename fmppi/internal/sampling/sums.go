package sampling

import (
	"cmp"
	"slices"

	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
)

// Samples are weighted samples. Their variables are the rows of Knots, and then those of Gradients.
// The weights past the last sample must be zero, up to the end of its group.
type Samples struct{ Weight, Knots, Gradients lanes.Table }

// pair names two variables.
type pair struct{ left, right int }

// one stands for the constant 1 in a pair.
const one = -1

// sums takes Σ w (left − centre) right for a list of pairs. Each part of the samples is summed alone, by any
// thread, and the parts are then added in order.
type sums struct {
	kernel *kernel.Kernel
	parts  []lanes.Table
}

func newSums(backend kernel.Backend, samples, dimension, states int, pairs []pair) (s sums, err error) {
	const weightBuffer, knotBuffer, gradientBuffer, centreBuffer, sumBuffer = 0, 1, 2, 3, 4
	b := kernel.NewBuilder()
	variable := func(i, block int) kernel.Value {
		if i < dimension {
			return b.Load(knotBuffer, block*dimension+i)
		}
		// 0 × NaN is NaN, so a sample with no weight is masked.
		return b.And(b.Less(b.Const(0), b.Load(weightBuffer, block)), b.Load(gradientBuffer, block*states+i-dimension))
	}
	for _, row := range inBands(pairs) {
		for block := range lanes.Group {
			term := b.Load(weightBuffer, block)
			if i := pairs[row].left; i != one {
				term = b.Mul(term, b.Sub(variable(i, block), b.Uniform(centreBuffer, i)))
			}
			if j := pairs[row].right; j != one {
				term = b.Mul(term, variable(j, block))
			}
			b.Sum(sumBuffer, row, term)
		}
	}
	for range (lanes.Table{Samples: samples}).Parts() {
		s.parts = append(s.parts, lanes.NewBlock(len(pairs)))
	}
	s.kernel, err = kernel.Compile(b, backend)
	return s, err
}

// inBands orders the pairs so that two left variables stay in registers, and each right one is loaded once for both.
func inBands(pairs []pair) []int {
	order := make([]int, len(pairs))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(pairs[a].left>>1-pairs[b].left>>1, pairs[a].right-pairs[b].right)
	})
	return order
}

func (s *sums) add(scratch *kernel.Scratch, samples *Samples, centres []float32, part int) {
	weight, gradients := samples.Weight.Part(part), samples.Gradients
	if gradients.Data != nil {
		gradients = gradients.Part(part)
	}
	s.parts[part].Clear()
	s.kernel.Run(scratch, weight.Groups(),
		weight.EachGroup(), samples.Knots.Part(part).EachGroup(), gradients.EachGroup(), kernel.Buffer{Data: centres}, s.parts[part].Shared())
}

// totals adds up that many parts, for each pair.
func (s *sums) totals(totals []float64, parts int) {
	clear(totals)
	for _, part := range s.parts[:parts] {
		for row := range totals {
			totals[row] += part.Total(row)
		}
	}
}

// covariances are those of a list of pairs, with the weights normalised.
type covariances struct {
	sums
	// alone has, for each pair, where its two variables are summed alone. The weights come last.
	alone  []pair
	values []float64
}

func newCovariances(backend kernel.Backend, samples, dimension, states int, pairs []pair) (c *covariances, err error) {
	c, all, rows := &covariances{}, slices.Clone(pairs), map[pair]int{}
	row := func(p pair) int {
		if _, known := rows[p]; !known {
			rows[p], all = len(all), append(all, p)
		}
		return rows[p]
	}
	for _, p := range pairs {
		c.alone = append(c.alone, pair{row(pair{p.left, one}), row(pair{one, p.right})})
	}
	c.values = make([]float64, row(pair{one, one})+1)
	c.sums, err = newSums(backend, samples, dimension, states, all)
	return c, err
}

// read returns the covariances, once that many parts are summed. They are valid until the next call.
func (c *covariances) read(parts int) []float64 {
	c.totals(c.values, parts)
	share := 1 / c.values[len(c.values)-1]
	for i, alone := range c.alone {
		c.values[i] = (c.values[i] - c.values[alone.left]*c.values[alone.right]*share) * share
	}
	return c.values[:len(c.alone)]
}
