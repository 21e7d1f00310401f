package frames

import (
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/must"
)

var quarterTurn = FromRPY(spatial.Vec{1, 2, 3}, spatial.Vec{2: math.Pi / 2})

func shift(x float64) Transform { return Transform{spatial.Vec{x}, spatial.Quat{-2, 0, 0, 0}} }

func TestALookupGoesUpAndDownTheTree(t *testing.T) {
	var tree Tree
	must.Succeed(t, tree.Add("/map", "odom", quarterTurn, false))
	must.Succeed(t, tree.Add("map", "/dock", shift(5), true))
	pose, found := tree.Lookup("dock", "/odom")
	// The point is at (6, 0, 0) in the map, so 5 m along the map's x and 2 m against its y from odom.
	if got := pose.Point(spatial.Vec{1}); !found || got.Sub(spatial.Vec{-2, -5, -3}).Norm() > 1e-12 {
		t.Errorf("found: %v, at %v", found, got)
	}
	if _, found := tree.Lookup("dock", "moon"); found {
		t.Error("it found the moon")
	}
}

func TestOnlyStaticTransformsLast(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var tree Tree
		must.Succeed(t, tree.Add("map", "odom", quarterTurn, false))
		must.Succeed(t, tree.Add("map", "dock", quarterTurn, true))
		time.Sleep(Lifetime + time.Second)
		_, moving := tree.Lookup("odom", "map")
		if _, fixed := tree.Lookup("dock", "map"); moving || !fixed {
			t.Errorf("the moving one is found: %v; the static one: %v", moving, fixed)
		}
	})
}

func TestBadTransformsAndLoopsLeadNowhere(t *testing.T) {
	var tree Tree
	for _, bad := range []Transform{{}, {spatial.Vec{math.NaN()}, spatial.Identity()}, {Attitude: spatial.Quat{math.Inf(1)}}} {
		if tree.Add("a", "b", bad, true) == nil {
			t.Errorf("it took %v", bad)
		}
	}
	must.Succeed(t, tree.Add("a", "b", quarterTurn, true))
	must.Succeed(t, tree.Add("b", "a", quarterTurn, true))
	if _, found := tree.Lookup("a", "b"); found || tree.Add("a", "/a", quarterTurn, true) == nil {
		t.Error("a loop counts")
	}
}

func TestAMountIsOnTheSensorsOwnRobot(t *testing.T) {
	var tree Tree
	must.Succeed(t, tree.Add("one/base_link", "one/head/camera", shift(1), true))
	must.Succeed(t, tree.Add("two/base_link", "two/camera", shift(2), true))
	must.Succeed(t, tree.Add("base_footprint", "base_link", shift(3), true))
	for sensor, want := range map[string]float64{"one/head/camera": 1, "/two/camera": 2, "base_footprint": -3, "base_link": 0, "two/base_link": 0, "lidar": 0, "": 0} {
		if got := tree.Mount(sensor, "base_link"); got.Position[0] != want || want == 0 && got != Identity() {
			t.Errorf("%q is at %v, want x = %g", sensor, got, want)
		}
	}
}
