package surroundings

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

func TestWhatLeavesTheViewStaysWhileItIsInTheBox(t *testing.T) {
	r := newRig(t, flier, spatial.Vec{2: 1.5})
	scene, bark := []shape{floor, trunk(3, 1, 0.2), wallAt(11)}, spatial.Vec{2.8, 1, 1.5}
	for x := 0.0; x < 8; x += 0.2 {
		r.moveTo(spatial.Vec{x, 0, 1.5})
		r.film(1, scene...)
		r.wantObstacle("the trunk", bark)
		r.wantObstacle("the floor", spatial.Vec{3.5, 0, 0})
	}
	r.moveTo(spatial.Vec{12, 0, 1.5})
	r.moveTo(spatial.Vec{0, 0, 1.5})
	r.wantFree("after it has left the box", bark, flier.Range)
}

func TestSomeoneWhoWalksPastIsCleared(t *testing.T) {
	for name, c := range map[string]struct {
		background []shape
		clouds     int
	}{"before a wall": {[]shape{floor, wallAt(7)}, 3}, "before a wall beyond the box": {[]shape{floor, wallAt(11)}, 3}, "before the sky": {nil, 15}} {
		r := newRig(t, flier, spatial.Vec{2: 1.5})
		for y := -2.0; y < 2; y += 0.25 {
			r.film(1, append(c.background, trunk(4, y, 0.25))...)
			r.wantObstacle(name, spatial.Vec{3.75, y, 1.5})
		}
		r.film(c.clouds, c.background...)
		for y := -2.0; y < 2; y += 0.25 {
			r.wantFree(name, spatial.Vec{3.75, y, 1.5}, 1)
		}
	}
}

func TestRaysThatGrazeAThinTrunkDoNotEraseIt(t *testing.T) {
	r := newRig(t, flier, spatial.Vec{2: 1.5})
	scene := []shape{floor, trunk(4, 0.03, 0.02), wallAt(7)}
	r.see(photograph(r.pose(), 480, 80, scene...)...)
	// At 4 m the rays are 7 cm apart, so that many of these clouds miss the trunk.
	missed := 0
	for i := range 40 {
		r.measurement.Attitude = spatial.FromEuler(0, 0, 0.0071*float64(i))
		r.pass(0.05)
		if math.IsNaN(nearest(photograph(r.pose(), 120, 1, scene[1]))) {
			missed++
		}
		r.film(1, scene...)
		r.wantObstacle("the trunk", spatial.Vec{4, 0.03, 1.5})
	}
	if missed < 10 {
		t.Errorf("only %d clouds missed the trunk", missed)
	}
}

// nearest returns the least x that is a number, or NaN.
func nearest(points [][3]float32) float64 {
	least := math.NaN()
	for _, p := range points {
		if x := float64(p[0]); math.IsNaN(least) || x < least {
			least = x
		}
	}
	return least
}

func TestWhatIsHiddenOrTooNearToMeasureStays(t *testing.T) {
	r := newRig(t, flier, spatial.Vec{2: 1.5})
	r.film(1, trunk(4, 0, 0.2))
	r.film(20, wallAt(2))
	r.wantObstacle("behind the wall", spatial.Vec{3.8, 0, 1.5})
	r.moveTo(spatial.Vec{1.5, 0, 1.5})
	r.film(20)
	r.wantObstacle("nearer than the camera has ever measured", spatial.Vec{2, 0, 1.5})
}

func TestTheRobotIsNoObstacle(t *testing.T) {
	r := newRig(t, flier, spatial.Vec{5, 5, 5})
	r.see([3]float32{0.3, 0.1, 0}, [3]float32{})
	r.wantFree("a propeller", spatial.Vec{5, 5, 5}, flier.Range)
	r.see([3]float32{0.4, 0, 0})
	r.wantObstacle("just beyond it", spatial.Vec{5.4, 5, 5})
}

func TestANewSightKeepsWhatWasSeenAndANewEraDoesNot(t *testing.T) {
	r := newRig(t, flier, spatial.Vec{20, -30, 1})
	r.see([3]float32{2, 1, 0})
	r.loop.Sight.Reach = 3
	if r.pass(0.02); r.field().Spacing != 0.08 {
		t.Errorf("the spacing is %g", r.field().Spacing)
	}
	r.wantObstacle("on the finer lattice", spatial.Vec{22, -29, 1})

	r.loop.Era++
	r.wantFree("at once", spatial.Vec{22, -29, 1}, flier.Range)
	r.pass(0.02)
	r.see([3]float32{-2, 0, 0})
	r.wantFree("after the next cloud", spatial.Vec{22, -29, 1}, flier.Range)
	r.wantObstacle("in the next cloud", spatial.Vec{18, -30, 1})
}
