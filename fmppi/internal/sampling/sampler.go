// Package sampling draws the perturbations Δθ, weighs them, and takes their weighted moments,
// all on the vector path.
package sampling

import (
	"math"
	"math/rand/v2"

	"github.com/fmppi/fmppi/fmppi/internal/kernel"
	"github.com/fmppi/fmppi/fmppi/internal/lanes"
)

// Options describe the noise.
type Options struct {
	Backend kernel.Backend
	Samples int
	// Sigma is the prior's standard deviation for each entry of θ.
	Sigma []float64
	Seed  uint64

	Antithetic, Whiten, Halton bool
	// Shaped draws from the Gaussian given to Shape, in place of the prior.
	Shaped bool
}

// Sampler draws Δθ. A sample depends only on the generator given to Begin and on its own index.
type Sampler struct {
	// Knots holds Δθ, and Ratio log q − log p: how much likelier the proposal made a sample than the prior.
	Knots, Ratio lanes.Table

	options Options
	draw    *kernel.Kernel
	// source holds each sample's index and sign, from which the kernel makes noise, or else the pool.
	source lanes.Table
	pooled bool
	order  []int
	signs  []float64
	// uniforms has the two keys, then a signed σ for each entry, or if shaped each row's centre and factor.
	uniforms []float32
}

const (
	sourceBuffer = iota
	uniformBuffer
	knotBuffer
	ratioBuffer
)

const keys = 2

// NewSampler compiles a sampler.
func NewSampler(o Options) (*Sampler, error) {
	n := len(o.Sigma)
	s := &Sampler{
		Knots: lanes.New(n, o.Samples), Ratio: lanes.New(1, o.Samples),
		options: o, pooled: o.Whiten || o.Halton,
		order: make([]int, n), signs: make([]float64, n), uniforms: make([]float32, keys+n),
	}
	var err error
	if s.pooled {
		if s.source, err = newPool(o); err != nil {
			return nil, err
		}
	} else {
		s.source = indices(o.Samples, o.Antithetic)
	}
	b := kernel.NewBuilder()
	if o.Shaped {
		s.uniforms = make([]float32, keys+n*(n+3)/2)
		s.emitShaped(b, s.emitNoise(b))
	} else {
		for j, z := range s.emitNoise(b) {
			b.Store(knotBuffer, j, b.Mul(z, b.Uniform(uniformBuffer, keys+j)))
		}
	}
	s.draw, err = kernel.Compile(b, o.Backend)
	return s, err
}

func indices(samples int, antithetic bool) lanes.Table {
	table := lanes.New(2, samples)
	for k := range samples {
		*table.At(0, k) = float32(k)
		if antithetic {
			*table.At(0, k), *table.At(1, k) = float32(k/2), float32(1-k%2*2)
		}
	}
	return table
}

func (s *Sampler) emitNoise(b *kernel.Builder) []kernel.Value {
	if s.pooled {
		noise := make([]kernel.Value, len(s.order))
		for j := range noise {
			noise[j] = b.Load(sourceBuffer, j)
		}
		return noise
	}
	noise := b.Normals(b.Load(sourceBuffer, 0), b.Uniform(uniformBuffer, 0), b.Uniform(uniformBuffer, 1), len(s.order))
	if s.options.Antithetic {
		for j := range noise {
			noise[j] = b.Mul(noise[j], b.Load(sourceBuffer, 1))
		}
	}
	return noise
}

// emitShaped writes Δθ = σ (centre + factor z), and log q − log p = ½ |Δθ/σ|² − ½ |z|² up to a constant.
func (s *Sampler) emitShaped(b *kernel.Builder, noise []kernel.Value) {
	slot, ratio := keys, b.Const(0)
	for i, sigma := range s.options.Sigma {
		y := b.Uniform(uniformBuffer, slot)
		slot++
		for _, z := range noise[i:] {
			y = b.Add(y, b.Mul(b.Uniform(uniformBuffer, slot), z))
			slot++
		}
		b.Store(knotBuffer, i, b.Mul(y, b.Const(float32(sigma))))
		ratio = b.Add(ratio, b.Sub(b.Mul(y, y), b.Mul(noise[i], noise[i])))
	}
	b.Store(ratioBuffer, 0, b.Mul(ratio, b.Const(0.5)))
}

// Begin picks the noise of a solve. A pool is used under a new order and new signs of its entries,
// which keeps its covariance.
func (s *Sampler) Begin(random *rand.Rand) {
	for i := range keys {
		s.uniforms[i] = math.Float32frombits(random.Uint32())
	}
	for j, sigma := range s.options.Sigma {
		s.signs[j] = 1
		if s.pooled {
			other := random.IntN(j + 1)
			s.order[j] = s.order[other]
			s.order[other] = j
			s.signs[j] = float64(1 - 2*random.IntN(2))
		}
		s.uniforms[keys+j] = float32(sigma * s.signs[j])
	}
}

// Shape sets the proposal, after Begin: Δθ/σ has that centre, and covariance factor · factorᵀ.
// The factor is upper triangular.
func (s *Sampler) Shape(centre, factor []float64) {
	n, slot := len(centre), keys
	for i := range n {
		s.uniforms[slot] = float32(centre[i])
		slot++
		for j := i; j < n; j++ {
			s.uniforms[slot] = float32(factor[i*n+j] * s.signs[j])
			slot++
		}
	}
}

// Draw fills one tile of Knots and Ratio. The spare tile, with a row for each knot, is overwritten.
func (s *Sampler) Draw(scratch *kernel.Scratch, spare lanes.Table, tile lanes.Span) {
	source := s.source.In(tile)
	if s.pooled {
		for block := range source.Blocks() {
			for j, from := range s.order {
				*spare.Row(j, block) = *source.Row(from, block)
			}
		}
		source = spare.First(source.Samples)
	}
	s.draw.Run(scratch, source.Blocks(),
		source.Each(), kernel.Buffer{Data: s.uniforms}, s.Knots.In(tile).Each(), s.Ratio.In(tile).Each())
}
