package legs

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

func TestAnglesAtPutsTheFootUnderTheThigh(t *testing.T) {
	f := Aliengo()
	f.CalfLength = 0.3
	for _, height := range []float64{f.CrouchHeight(), 0.35, f.Reach() + f.FootRadius} {
		pose := f.Pose(3, f.AnglesAt(height))
		if want := (spatial.Vec{-0.2399, -0.134, f.FootRadius - height}); pose.Foot.Sub(want).Norm() > 1e-12 {
			t.Errorf("at %g m the foot is at %v, want %v", height, pose.Foot, want)
		}
	}
}

func TestRatesStayBoundedOnAStraightLeg(t *testing.T) {
	f := Aliengo()
	pose := f.Pose(0, spatial.Vec{})
	if rates := pose.Rates(spatial.Vec{1, 1, 1}); math.IsNaN(rates.Norm()) || rates.Norm() > 100 {
		t.Errorf("rates %v", rates)
	}
}

func TestJointsAreMatchedByName(t *testing.T) {
	names := func(text string) [12]string { return [12]string(strings.Fields(text)) }
	plain := "a b c d e f g h i j k l"
	reversed := Unitree()
	slices.Reverse(reversed.Joints[:])
	for name, c := range map[string]struct {
		wiring Wiring
		want   [4][3]int
	}{
		"in any order": {reversed, [4][3]int{{11, 10, 9}, {8, 7, 6}, {5, 4, 3}, {2, 1, 0}}},
		"by leg alone": {
			Wiring{Joints: names("LF_HAA LF_HFE LF_KFE LH_HAA LH_HFE LH_KFE RF_HAA RF_HFE RF_KFE RH_HAA RH_HFE RH_KFE")},
			[4][3]int{{0, 1, 2}, {6, 7, 8}, {3, 4, 5}, {9, 10, 11}},
		},
		"names that do not tell": {Wiring{Joints: names(plain)}, [4][3]int{{0, 1, 2}, {3, 4, 5}, {6, 7, 8}, {9, 10, 11}}},
		"spelt out": {
			Wiring{Joints: names(plain), ByLeg: strings.Fields("d e f a b c j k l g h i")},
			[4][3]int{{3, 4, 5}, {0, 1, 2}, {9, 10, 11}, {6, 7, 8}},
		},
	} {
		robot := Aliengo()
		slots, err := c.wiring.Slots(&robot)
		var got [4][3]int
		for i := range 12 {
			got[i/3][i%3] = slots.Index(i/3, i%3)
		}
		if err != nil || got != c.want {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, c.want)
		}
	}
}
