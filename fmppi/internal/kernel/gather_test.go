package kernel

import (
	"math"
	"slices"
	"testing"
)

func TestGatherStaysInsideItsTable(t *testing.T) {
	inf, nan := float32(math.Inf(1)), float32(math.NaN())
	indices := []float32{0, 0.99, 1, 2.5, 3, 3.5, 4, 1 << 31, 1 << 32, inf, -0.5, -1, -(1 << 31), -inf, nan, -nan}
	want := []float32{10, 10, 11, 12, 13, 13, 13, 13, 13, 13, 10, 10, 10, 10, 10, 10}
	b := NewBuilder()
	b.Store(1, 0, b.Gather(MaxTables-1, b.Load(0, 0)))
	eachBackend(t, func(t *testing.T, backend Backend) {
		k, got, table := mustCompile(t, b, backend), Alloc(Lanes), []float32{-1, 10, 11, 12, 13, -1}[1:5]
		buffers := []Buffer{{Data: indices}, {Data: got}, FirstTable + MaxTables - 1: {Data: table}}
		if k.Run(&Scratch{}, 1, buffers...); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
		defer func() {
			if recover() == nil {
				t.Error("want a panic for an empty table")
			}
		}()
		buffers[len(buffers)-1].Data = table[:0]
		k.Run(&Scratch{}, 1, buffers...)
	})
}

func TestFloor(t *testing.T) {
	xs := []float32{0, 1e-30, 0.5, 1 << 23}
	for _, whole := range []float32{1, 2, 3, 255, 1 << 22, 1<<23 - 1} {
		xs = append(xs, math.Nextafter32(whole, 0), whole, math.Nextafter32(whole, 2*whole), whole+0.5)
	}
	eachBackend(t, func(t *testing.T, backend Backend) {
		for i, got := range evaluate(t, backend, func(b *Builder, x, _ Value) Value { return b.Floor(x) }, xs, xs) {
			if float64(got) != math.Floor(float64(xs[i])) {
				t.Errorf("got %g for %g", got, xs[i])
			}
		}
	})
}
