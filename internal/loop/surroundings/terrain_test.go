package surroundings

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

func TestAWalkerSeesOnlyWhatIsInItsWay(t *testing.T) {
	beyond := func(rise func(x float64) float64) func(x float64) []float64 {
		return func(x float64) []float64 { return []float64{rise(max(x-2, 0))} }
	}
	over := func(height float64) func(x float64) []float64 {
		return func(x float64) []float64 { return []float64{0, height}[:1+min(int(x/2), 1)] }
	}
	for name, c := range map[string]struct {
		heights func(x float64) []float64
		blocks  bool
	}{
		"level ground":   {beyond(func(float64) float64 { return 0 }), false},
		"a slope of 25°": {beyond(func(x float64) float64 { return 0.466 * x }), false},
		"a slope down":   {beyond(func(x float64) float64 { return -0.4 * x }), false},
		"low stairs":     {beyond(func(x float64) float64 { return 0.1 * math.Ceil(x/0.3) }), false},
		"a high table":   {over(0.6), false},
		"a low table":    {over(0.4), true},
		"a high step":    {beyond(func(x float64) float64 { return 0.18 * min(math.Ceil(x), 1) }), true},
		"a wall":         {beyond(func(x float64) float64 { return min(5*x, 2) }), true},
	} {
		r := newRig(t, walker, spatial.Vec{2: 7.3})
		var points [][3]float32
		for x := 0.51; x < 3.5; x += 0.02 {
			for y := -1.0; y < 1; y += 0.03 {
				for _, z := range c.heights(x) {
					points = append(points, single(spatial.Vec{x, y, z - 0.3}))
				}
			}
		}
		r.see(points...)
		if size := r.field().Size; size[2] != 1 {
			t.Fatalf("the field has %v points", size)
		}
		if d := r.distance(spatial.Vec{1.5, 0, 7.3}); c.blocks && math.Abs(d-0.5) > 0.08 {
			t.Errorf("%s is %.2f m off, want 0.5", name, d)
		} else if !c.blocks {
			r.wantFree(name, spatial.Vec{2.5, 0, 7.3}, walker.Range)
		}
	}
}

func TestAReflectionInTheFloorDoesNotHideAPost(t *testing.T) {
	r := newRig(t, walker, spatial.Vec{2: 0.3})
	var post [][3]float32
	for z := -1.0; z < 1; z += 0.02 {
		if z > 0 || z < -0.7 { // only its top is mirrored
			post = append(post, single(spatial.Vec{2, 0, z - 0.3}))
		}
	}
	r.see(post...)
	if d := r.distance(spatial.Vec{1.5, 0, 0.3}); math.Abs(d-0.5) > 0.08 {
		t.Errorf("the post is %.2f m off, want 0.5", d)
	}
}
