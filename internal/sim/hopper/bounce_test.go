package hopper

import (
	"math"
	"testing"
)

func TestApexesAreFoundAmidNoiseAndOnTheGround(t *testing.T) {
	for name, c := range map[string]struct {
		height func(t float64) float64
		count  int
		top    float64
	}{
		"hopping": {func(t float64) float64 { return 0.35 + 0.15*math.Cos(4*math.Pi*t) }, 8, 0.5},
		"stuck":   {func(t float64) float64 { return max(0.5-5*t*t, 0.3) }, 4, 0.3},
	} {
		var times, heights []float64
		for i := range 850 {
			time := 0.005 * float64(i)
			times, heights = append(times, time), append(heights, c.height(time)+0.004*math.Sin(float64(i*i)))
		}
		apexes := findApexes(times, heights)
		if len(apexes) != c.count {
			t.Errorf("%s: %d apexes, want %d", name, len(apexes), c.count)
		}
		for _, i := range apexes {
			if math.Abs(heights[i]-c.top) > 0.005 {
				t.Errorf("%s: an apex of %g m at %g s", name, heights[i], times[i])
			}
		}
	}
}
