package depth

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/frames"
)

// The solids' distances share no formula with the casting of rays.
func TestEachPixelIsTheFirstSurfaceOnItsRay(t *testing.T) {
	scene := &Scene{Ground: -0.5, Solids: []Solid{
		Trunk{Foot: spatial.Vec{3, 1}, Axis: spatial.Vec{0.28, 0, 0.96}, Radius: 0.3},
		Trunk{Foot: spatial.Vec{-2}, Axis: spatial.Vec{2: 1}, Radius: 0.5},
		Box{Low: spatial.Vec{4, -3, -0.5}, High: spatial.Vec{4.2, 2, 1}},
	}}
	camera, pose := NewCamera(1), frames.FromRPY(spatial.Vec{0, 0.2, 1}, spatial.Vec{0.2, 0.1, 0.3})
	camera.Noise, camera.Dropout = 0, 0
	distance := func(p spatial.Vec) float64 { return min(scene.Distance(p), p[2]-scene.Ground) }
	onSolids, missing := 0, 0
	for _, p := range camera.Look(scene, pose) {
		if math.IsNaN(float64(p[0])) {
			missing++
			continue
		}
		point := pose.Point(spatial.Vec{float64(p[0]), float64(p[1]), float64(p[2])})
		if math.Abs(distance(point)) > 1e-5 {
			t.Fatalf("%v is %g m from any surface", point, distance(point))
		}
		for share := 0.0; share < 0.99; share += 0.01 {
			if distance(spatial.Mix(pose.Position, point, share)) <= 0 {
				t.Fatalf("%v is hidden", point)
			}
		}
		if scene.Distance(point) < 1e-5 {
			onSolids++
		}
	}
	if onSolids < 500 || missing < 500 {
		t.Errorf("%d pixels show a solid, and %d the sky", onSolids, missing)
	}
}
