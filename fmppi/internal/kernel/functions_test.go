package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func eachBackend(t *testing.T, test func(*testing.T, Backend)) {
	t.Helper()
	for _, backend := range []Backend{AVX512, AVX2, NEON, Portable} {
		t.Run(string(backend), func(t *testing.T) {
			if err := backend.usable(); err != nil {
				t.Skip(err)
			}
			test(t, backend)
		})
	}
}

func mustCompile(t testing.TB, b *Builder, backend Backend) *Kernel {
	t.Helper()
	k, err := Compile(b, backend)
	if err != nil {
		t.Fatal(err)
	}
	return k
}

// evaluate returns f(xs[i], ys[i]) for each i.
func evaluate(t *testing.T, backend Backend, f func(*Builder, Value, Value) Value, xs, ys []float32) []float32 {
	t.Helper()
	b := NewBuilder()
	b.Store(2, 0, f(b, b.Load(0, 0), b.Load(1, 0)))
	padded := func(data []float32) Buffer {
		return Buffer{Data: slices.Concat(data, make([]float32, Lanes)), Stride: Lanes}
	}
	out := padded(xs)
	mustCompile(t, b, backend).Run(&Scratch{}, len(xs)/Lanes+1, padded(xs), padded(ys), out)
	return out.Data[:len(xs)]
}

// ulps is the distance from got to want, in units of the last place. Denormal numbers count as 0.
func ulps(got float32, want float64) float64 {
	rounded := float64(float32(want))
	switch {
	case math.IsNaN(want) && math.IsNaN(float64(got)), float64(got) == rounded:
		return 0
	case math.Abs(want) < smallestNormal && math.Abs(float64(got)) < smallestNormal:
		return 0
	case math.IsNaN(want), math.IsNaN(float64(got)), math.IsInf(rounded, 0):
		return math.Inf(1)
	}
	_, exponent := math.Frexp(want)
	return math.Abs(float64(got)-want) / math.Ldexp(1, exponent-24)
}

var edges = []float32{
	0, float32(math.Copysign(0, -1)), 1, -1, 0.5, 2, -3, 88.7, -87.3, 88.8, 200, -200, 1e-30, -1e-30, smallestNormal,
	math.Pi, math.Pi / 2, math.MaxFloat32, -math.MaxFloat32, float32(math.Inf(1)), float32(math.Inf(-1)), float32(math.NaN()),
}

// arguments returns every pair of edge values, then random pairs.
func arguments(draw func(*rand.Rand) float64) (xs, ys []float32) {
	for _, x := range edges {
		for _, y := range edges {
			xs, ys = append(xs, x), append(ys, y)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		xs, ys = append(xs, float32(draw(random))), append(ys, float32(draw(random)))
	}
	return xs, ys
}

func TestFunctionsMatchTheStandardLibrary(t *testing.T) {
	unary := func(f func(*Builder, Value) Value) func(*Builder, Value, Value) Value {
		return func(b *Builder, x, _ Value) Value { return f(b, x) }
	}
	first := func(f func(float64) float64) func(x, y float64) float64 {
		return func(x, _ float64) float64 { return f(x) }
	}
	// spread draws either sign, with a magnitude between e^low and e^high.
	spread := func(low, high float64) func(*rand.Rand) float64 {
		return func(r *rand.Rand) float64 {
			return math.Copysign(math.Exp(low+(high-low)*r.Float64()), r.NormFloat64())
		}
	}
	for _, c := range []struct {
		name  string
		build func(*Builder, Value, Value) Value
		want  func(x, y float64) float64
		draw  func(*rand.Rand) float64
		limit float64 // of |x|, where finite
	}{
		{"exp", unary((*Builder).Exp), first(math.Exp), spread(-8, 4.6), math.Inf(1)},
		{"log", unary((*Builder).Log), first(math.Log), spread(-87, 88), math.Inf(1)},
		{"log near 1", unary((*Builder).Log), first(math.Log), spread(-1, 1), math.Inf(1)},
		{"sin", unary((*Builder).Sin), first(math.Sin), spread(-5, 9.2), 1e4},
		{"cos", unary((*Builder).Cos), first(math.Cos), spread(-5, 9.2), 1e4},
		{"atan2", (*Builder).Atan2, math.Atan2, spread(-3, 3), math.Inf(1)},
	} {
		t.Run(c.name, func(t *testing.T) {
			xs, ys := arguments(c.draw)
			eachBackend(t, func(t *testing.T, backend Backend) {
				for i, got := range evaluate(t, backend, c.build, xs, ys) {
					x, y := float64(xs[i]), float64(ys[i])
					if math.Abs(x) > c.limit && !math.IsInf(x, 0) {
						continue
					}
					// The sign of Atan2 is that of its first argument, which math.Atan2 loses when x/y underflows.
					want := c.want(x, y)
					if c.name == "atan2" {
						want = math.Copysign(want, x)
					}
					if distance := ulps(got, want); distance > 3 {
						t.Fatalf("at %g, %g: got %g, want %g (%.1f ulp)", x, y, got, want, distance)
					}
				}
			})
		})
	}
}

func TestExactValues(t *testing.T) {
	eachBackend(t, func(t *testing.T, backend Backend) {
		exp := func(b *Builder, x, _ Value) Value { return b.Exp(x) }
		xs := []float32{0, -200, float32(math.Inf(-1))}
		if got := evaluate(t, backend, exp, xs, xs); !slices.Equal(got, []float32{1, 0, 0}) {
			t.Errorf("Exp(%v) = %v", xs, got)
		}
	})
}

func TestSineOfAHugeAngleIsBounded(t *testing.T) {
	xs := []float32{1e6, -3e7, 1e12, 1e20, -1e30, 1e38}
	eachBackend(t, func(t *testing.T, backend Backend) {
		for i, got := range evaluate(t, backend, func(b *Builder, x, _ Value) Value { return b.Sin(x) }, xs, xs) {
			if !(got >= -1 && got <= 1) {
				t.Errorf("Sin(%g) = %g", xs[i], got)
			}
		}
	})
}
