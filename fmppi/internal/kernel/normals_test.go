package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// noise is a kernel that draws n normals for each sample, and its buffers.
func noise(t testing.TB, backend Backend, samples, n int, key uint64) (*Kernel, []Buffer) {
	t.Helper()
	b := NewBuilder()
	for i, v := range b.Normals(b.Load(0, 0), b.Uniform(1, 0), b.Uniform(1, 1), n) {
		b.Store(2, i, v)
	}
	indices := Alloc(samples)
	for i := range indices {
		indices[i] = float32(i)
	}
	keys := []float32{math.Float32frombits(uint32(key)), math.Float32frombits(uint32(key >> 32))}
	return mustCompile(t, b, backend), []Buffer{{Data: indices, Stride: Lanes}, {Data: keys}, {Data: Alloc(samples * n), Stride: n * Lanes}}
}

// drawNormals returns the draws of all samples for each position in the list.
func drawNormals(t *testing.T, backend Backend, samples, n int, key uint64) [][]float64 {
	t.Helper()
	k, buffers := noise(t, backend, samples, n, key)
	k.Run(&Scratch{}, samples/Lanes, buffers...)
	columns := make([][]float64, n)
	for i, x := range buffers[2].Data {
		columns[i/Lanes%n] = append(columns[i/Lanes%n], float64(x))
	}
	return columns
}

// expectUnitNormal fails if scores, each a standard normal under the hypothesis, are too large singly or together.
func expectUnitNormal(t *testing.T, what string, scores []float64) {
	t.Helper()
	var squares float64
	for _, z := range scores {
		if squares += z * z; !(math.Abs(z) < 5) {
			t.Errorf("%s: a score of %.1f standard deviations", what, z)
		}
	}
	if p := (distuv.ChiSquared{K: float64(len(scores))}).CDF(squares); p > 0.9999 {
		t.Errorf("%s: χ² is %.0f for %d scores", what, squares, len(scores))
	}
}

func TestNormalsHaveTheRightDistribution(t *testing.T) {
	eachBackend(t, func(t *testing.T, backend Backend) {
		draws := slices.Concat(drawNormals(t, backend, 1<<15, 31, rand.NewPCG(1, 1).Uint64())...)
		const width, reach = 0.05, 4.0 // the outer bins hold the tails
		counts := make([]float64, 2*reach/width+2)
		for _, x := range draws {
			counts[int(min(max((x+reach)/width+1, 0), float64(len(counts)-1)))]++
		}
		scores, below := make([]float64, len(counts)), 0.0
		for i, count := range counts {
			upTo := distuv.UnitNormal.CDF(float64(i)*width - reach)
			if i == len(counts)-1 {
				upTo = 1
			}
			expected := (upTo - below) * float64(len(draws))
			scores[i], below = (count-expected)/math.Sqrt(expected), upTo
		}
		expectUnitNormal(t, "histogram", scores)
	})
}

func TestNormalsAreIndependent(t *testing.T) {
	const samples, n = 1 << 14, 24
	key := rand.NewPCG(2, 2).Uint64()
	backend := Available()[0]
	for name, transform := range map[string]func(float64) float64{"values": func(x float64) float64 { return x }, "magnitudes": math.Abs} {
		draw := func(key uint64) [][]float64 {
			columns := drawNormals(t, backend, samples, n, key)
			for _, column := range columns {
				for i, x := range column {
					column[i] = transform(x)
				}
			}
			return columns
		}
		score := func(x, y []float64) float64 { return stat.Correlation(x, y, nil) * math.Sqrt(float64(len(x))) }
		columns, otherKey0, otherKey1 := draw(key), draw(key^1), draw(key^1<<32)
		var positions, neighbours, keys []float64
		for i, column := range columns {
			for _, other := range columns[:i] {
				positions = append(positions, score(column, other))
			}
			for _, lag := range []int{1, 2, Lanes, 1024} {
				neighbours = append(neighbours, score(column[lag:], column[:samples-lag]))
			}
			keys = append(keys, score(column, otherKey0[i]), score(column, otherKey1[i]))
		}
		expectUnitNormal(t, name+" across positions", positions)
		expectUnitNormal(t, name+" across samples", neighbours)
		expectUnitNormal(t, name+" across keys", keys)
	}
}

func TestNormalsDependOnlyOnSampleKeyAndPosition(t *testing.T) {
	want := drawNormals(t, Portable, 256, 8, 42)
	eachBackend(t, func(t *testing.T, backend Backend) {
		for i, column := range drawNormals(t, backend, 64, 5, 42) {
			for sample, x := range column {
				if !(math.Abs(x-want[i][sample]) < 1e-5) {
					t.Fatalf("sample %d, position %d: got %g, want %g", sample, i, x, want[i][sample])
				}
			}
		}
	})
}

func BenchmarkNormals800x20(b *testing.B) {
	for _, backend := range Available() {
		b.Run(string(backend), func(b *testing.B) {
			k, buffers := noise(b, backend, 800, 20, 1)
			var scratch Scratch
			for b.Loop() {
				k.Run(&scratch, 800/Lanes, buffers...)
			}
		})
	}
}
