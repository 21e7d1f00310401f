package kernel

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"unsafe"
)

// Fusing and the folding of signs come before every back end, so they are checked against plain Go.
func TestArithmeticMatchesPlainGo(t *testing.T) {
	type both struct {
		value Value
		want  float32
	}
	eachBackend(t, func(t *testing.T, backend Backend) {
		r := rand.New(rand.NewPCG(3, 3))
		for range 300 {
			b := NewBuilder()
			var inputs []float32
			var grow func(depth int) both
			grow = func(depth int) both {
				if depth == 0 { // small integers keep the arithmetic exact
					inputs = append(inputs, float32(r.IntN(9)-4))
					return both{b.Uniform(0, len(inputs)-1), inputs[len(inputs)-1]}
				}
				x, y := grow(depth-1), grow(r.IntN(depth))
				if r.IntN(2) == 0 {
					x, y = y, both{b.Neg(x.value), -x.want}
				}
				return []both{
					{b.Add(x.value, y.value), x.want + y.want}, {b.Sub(x.value, y.value), x.want - y.want},
					{b.Mul(x.value, y.value), x.want * y.want}, {b.Mul(y.value, b.Neg(x.value)), -x.want * y.want},
					{b.Min(x.value, y.value), min(x.want, y.want)}, {b.Max(x.value, b.Abs(y.value)), max(x.want, y.want, -y.want)},
					{b.Select(b.Less(x.value, y.value), y.value, b.Const(0)), map[bool]float32{true: y.want}[x.want < y.want]},
				}[r.IntN(7)]
			}
			root, out := grow(3), Alloc(Lanes)
			b.Store(1, 0, root.value)
			mustCompile(t, b, backend).Run(&Scratch{}, 1, Buffer{Data: inputs}, Buffer{Data: out})
			if out[Lanes-1] != root.want {
				t.Fatalf("got %g, want %g", out[Lanes-1], root.want)
			}
		}
	})
}

func TestRunLanesDoesEveryLaneAskedForAndNoFurtherRow(t *testing.T) {
	eachBackend(t, func(t *testing.T, backend Backend) {
		// The longer body is not doubled, so it goes through a row in more parts.
		for _, length := range []int{1, 1500} {
			b := NewBuilder()
			x := b.Load(0, 0)
			for range length {
				x = b.Add(x, b.Const(1))
			}
			b.Store(0, 0, x)
			k := mustCompile(t, b, backend)
			for lanes := range 2*Lanes + 2 {
				data := Alloc(4 * Lanes)
				k.RunLanes(&Scratch{}, lanes, Buffer{Data: data, Stride: Lanes})
				for i, got := range data {
					if i < lanes && got != float32(length) || i >= (lanes+Lanes-1)/Lanes*Lanes && got != 0 {
						t.Fatalf("%d lanes of %d additions: lane %d is %g", lanes, length, i, got)
					}
				}
			}
		}
	})
}

func TestMinAndMaxKeepANaNInTheirFirstArgument(t *testing.T) {
	xs, ys := []float32{float32(math.NaN()), 1}, []float32{1, float32(math.NaN())}
	eachBackend(t, func(t *testing.T, backend Backend) {
		for _, f := range []func(*Builder, Value, Value) Value{(*Builder).Min, (*Builder).Max} {
			if got := evaluate(t, backend, f, xs, ys); !math.IsNaN(float64(got[0])) || got[1] != 1 {
				t.Errorf("got %v, want NaN and 1", got)
			}
		}
	})
}

func TestIterationsSeeEarlierStores(t *testing.T) {
	// Fibonacci's numbers, through two views of one array, with their sum and a swap in place.
	b := NewBuilder()
	next := b.Add(b.Load(0, 0), b.Load(0, 1))
	b.Store(1, 0, next)
	b.Sum(2, 0, next)
	b.Sum(2, 0, b.Uniform(3, 0))
	b.Store(2, 1, b.Load(2, 2))
	b.Store(2, 2, b.Load(2, 1))
	rows := func(xs ...float32) (data []float32) {
		for _, x := range xs {
			data = append(data, slices.Repeat([]float32{x}, Lanes)...)
		}
		return data
	}
	eachBackend(t, func(t *testing.T, backend Backend) {
		series, totals := rows(1, 1, 0, 0, 0), rows(1000, 7, 8)
		mustCompile(t, b, backend).Run(&Scratch{}, 3, Buffer{Data: series, Stride: Lanes}, Buffer{Data: series[2*Lanes:], Stride: Lanes},
			Buffer{Data: totals}, Buffer{Data: []float32{100, 200, 300}, Stride: 1})
		if !slices.Equal(series, rows(1, 1, 2, 3, 5)) || !slices.Equal(totals, rows(1610, 8, 7)) {
			t.Errorf("got %v and %v", series, totals)
		}
	})
}

func TestDenormalsAreFlushedOnlyInsideKernels(t *testing.T) {
	tiny := []float32{1e-20}
	eachBackend(t, func(t *testing.T, backend Backend) {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		if got := evaluate(t, backend, (*Builder).Mul, tiny, tiny); got[0] != 0 && backend != Portable {
			t.Errorf("the kernel gave %g", got[0])
		}
		if tiny[0]*tiny[0] == 0 {
			t.Error("Go's arithmetic flushes too")
		}
	})
}

func TestRunRefusesShortBuffers(t *testing.T) {
	b := NewBuilder()
	b.Store(1, 1, b.Const(1))
	eachBackend(t, func(t *testing.T, backend Backend) {
		k, data := mustCompile(t, b, backend), Alloc(4*Lanes)
		for name, buffers := range map[string][]Buffer{
			"missing":         {{}},
			"one float short": {{}, {Data: data[1:], Stride: Lanes}},
			"negative stride": {{}, {Data: data, Stride: -1}},
			"huge stride":     {{}, {Data: data, Stride: math.MaxInt}},
		} {
			func() {
				defer func() {
					if recover() == nil || slices.Contains(data, 1) {
						t.Errorf("%s: want a panic before any store", name)
					}
				}()
				k.Run(&Scratch{}, 3, buffers...)
			}()
		}
		k.Run(&Scratch{}, 0)
		k.Run(&Scratch{}, 3, Buffer{}, Buffer{Data: data, Stride: Lanes})
	})
}

func TestCompileRefusesBadAddresses(t *testing.T) {
	for want, build := range map[string]func(*Builder){
		"buffer 10":   func(b *Builder) { b.Load(10, 0) },
		"position -1": func(b *Builder) { b.Store(0, -1, b.Const(1)) },
		"table 8":     func(b *Builder) { b.Gather(8, b.Const(1)) },
		"stored to":   func(b *Builder) { b.Store(0, 1, b.Uniform(0, Lanes)) },
	} {
		b := NewBuilder()
		build(b)
		if _, err := Compile(b, Portable); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestAnEmptyKernelRuns(t *testing.T) {
	eachBackend(t, func(t *testing.T, backend Backend) {
		data := []float32{1}
		if mustCompile(t, NewBuilder(), backend).Run(&Scratch{}, 2, Buffer{Data: data}); data[0] != 1 {
			t.Error("it wrote")
		}
	})
}

func TestRunAllocatesNothing(t *testing.T) {
	eachBackend(t, func(t *testing.T, backend Backend) {
		k, b := noise(t, backend, 64, 40, 1)
		var scratch Scratch
		if n := testing.AllocsPerRun(10, func() { k.Run(&scratch, 4, b[0], b[1], b[2]) }); n != 0 {
			t.Errorf("%g allocations", n)
		}
	})
}

// The collector interrupts running kernels with signals, and releases the pages of the dead ones.
func TestConcurrentRunsSurviveCollections(t *testing.T) {
	eachBackend(t, func(t *testing.T, backend Backend) {
		k, want := noise(t, backend, 1024, 20, 1)
		k.Run(&Scratch{}, 1024/Lanes, want...)
		var group sync.WaitGroup
		for range 3 {
			_, got := noise(t, backend, 1024, 20, 1)
			group.Go(func() {
				var scratch Scratch
				for range 20 {
					k.Run(&scratch, 1024/Lanes, got...)
					runtime.GC()
				}
				if !slices.Equal(got[2].Data, want[2].Data) {
					t.Error("a concurrent run gave other numbers")
				}
			})
		}
		group.Wait()
	})
}

func TestChoose(t *testing.T) {
	t.Setenv("FMPPI_BACKEND", "")
	if b, warning, err := Choose(""); !slices.Contains(Available(), b) || (b == Portable) != (len(Available()) == 1) || err != nil || (warning != "") != (b == Portable) {
		t.Errorf("by default: %q, %q, %v", b, warning, err)
	}
	t.Setenv("FMPPI_BACKEND", "portable")
	if b, warning, err := Choose(""); b != Portable || warning != "" || err != nil {
		t.Errorf("from the environment: %q, %q, %v", b, warning, err)
	}
	foreign := NEON
	if runtime.GOARCH == "arm64" {
		foreign = AVX2
	}
	for _, name := range []string{"sse", string(foreign)} {
		if _, _, err := Choose(name); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("Choose(%q): %v", name, err)
		}
	}
}

func TestAllocIsAligned(t *testing.T) {
	for n := 1; n < 100; n++ {
		if data := Alloc(n); len(data) != n || uintptr(unsafe.Pointer(&data[0]))%64 != 0 {
			t.Fatalf("Alloc(%d) has %d floats at %p", n, len(data), data)
		}
	}
}

func BenchmarkCompile(b *testing.B) {
	tr := newTrial(b, 5, 4000)
	for b.Loop() {
		mustCompile(b, tr.builder, Available()[0])
	}
	b.ReportMetric(float64(len(tr.program)), "instructions")
}
