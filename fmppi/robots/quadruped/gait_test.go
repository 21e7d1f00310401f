package quadruped

import (
	"math"
	"math/rand/v2"
	"testing"
)

func patternOf(name string) pattern {
	r := robot{quadruped: *defaults()}
	r.Gait.Type = name
	return r.easyPattern()
}

func contactsAt(g *gait, t float64) (down [legCount]bool) {
	for leg := range down {
		down[leg] = g.down(leg, t)
	}
	return down
}

func TestGaitsMoveTheRightLegsTogether(t *testing.T) {
	const epoch, dt = 1.7e9, 1e-3
	for name, holds := range map[string]func(down [legCount]bool) bool{
		"trot": func(d [legCount]bool) bool { return d[0] == d[3] && d[1] == d[2] && (d[0] || d[1]) },
		"pace": func(d [legCount]bool) bool { return d[0] == d[2] && d[1] == d[3] && (d[0] || d[1]) },
		"walk": func(d [legCount]bool) bool { return d[0] && d[1] && (d[2] || d[3]) || d[2] && d[3] && (d[0] || d[1]) },
	} {
		var g gait
		p := patternOf(name)
		g.change(epoch, usualNotice, p)
		duty := 0.0
		for age := 100.0005; age < 100+p.period; age += dt {
			down := contactsAt(&g, epoch+age)
			if !holds(down) {
				t.Fatalf("%s: contacts %v after %g s", name, down, age)
			}
			if down[0] {
				duty += dt / p.period
			}
		}
		if math.Abs(duty-p.duty) > 0.01 {
			t.Errorf("%s: a foot is down for %.3f of the cycle, want %g", name, duty, p.duty)
		}
	}
}

func TestChangesOfGaitAreSmooth(t *testing.T) {
	const dt = 0.002
	random, names := rand.New(rand.NewPCG(3, 3)), []string{"stand", "walk", "trot", "pace"}
	var g gait
	var wanted pattern
	var lifted [legCount]float64
	before := contactsAt(&g, 0)
	for now := 1.0; now < 300; now += dt {
		if random.Float64() < dt/0.3 {
			wanted = patternOf(names[random.IntN(len(names))])
			wanted.period *= 0.9 + random.Float64()
		}
		old := g
		g.change(now, usualNotice, wanted)
		if soon := now + 0.99*usualNotice*random.Float64(); contactsAt(&g, soon) != contactsAt(&old, soon) {
			t.Fatalf("at %.3f s a change came without notice", now)
		}
		down := contactsAt(&g, now)
		if !down[0] && !down[1] || !down[2] && !down[3] {
			t.Fatalf("at %.3f s one end of the robot has no foot down", now)
		}
		for leg := range down {
			if before[leg] && !down[leg] {
				lifted[leg] = now
			} else if !before[leg] && down[leg] && now-lifted[leg] < 0.14 {
				t.Fatalf("at %.3f s a swing was cut to %.3f s", now, now-lifted[leg])
			}
		}
		before = down
	}
}

func TestRetimingKeepsThePlaceInTheCycle(t *testing.T) {
	const dt = 0.02
	random := rand.New(rand.NewPCG(4, 4))
	var g gait
	p := patternOf("trot")
	g.change(0, 0, p)
	// The clock of a plain oscillator, which counts cycles.
	cycles := 0.0
	for now := dt; now < 60; now += dt {
		cycles += dt / g[1].period
		g.retime(now, 0.2+0.4*random.Float64(), p.duty)
		if _, share := math.Modf(cycles); g.down(0, now) != (share > 1-p.duty) {
			t.Fatalf("at %.2f s, %.3f of the way through a cycle, the first foot is down: %v", now, share, g.down(0, now))
		}
	}
}

func TestStridesFitTheLegsUpToAFlyingTrot(t *testing.T) {
	r := aliengo(t)
	last := r.easy
	for speed := 0.0; speed < r.topSweep(); speed += 0.05 {
		p := r.atSpeed(speed)
		if p.period > last.period+1e-12 || p.duty > last.duty+1e-12 || speed*p.stanceTime() > longestStride*r.StanceHeight {
			t.Fatalf("at %.2f m/s the pattern is %+v, after %+v", speed, p, last)
		}
		last = p
	}
	if last.duty >= 0.5 {
		t.Errorf("the fastest trot has a duty factor of %.2f", last.duty)
	}
}
