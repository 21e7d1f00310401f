package planning

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestThePlannerKeepsItsRateOnAJitteryClock(t *testing.T) {
	for _, rate := range []float64{50, 500} {
		random, m, ticks, last := rand.New(rand.NewPCG(3, 4)), rateTimer{}, 0, 0.0
		for i := range 5000 {
			now := (float64(i) + 0.05*random.NormFloat64()) / 500
			if m.tick(now, 1/rate) {
				if ticks++; now-last > 1/rate+0.003 {
					t.Errorf("at %g Hz a tick was skipped at %g s", rate, now)
				}
				last = now
			}
		}
		if math.Abs(float64(ticks)-10*rate) > 2 {
			t.Errorf("%d ticks in 10 s at %g Hz", ticks, rate)
		}
	}
}
