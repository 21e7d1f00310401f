package quadruped

import (
	"math"
	"math/rand/v2"
	"testing"
)

func patternOf(name string) pattern {
	settings := defaults().Gait
	settings.Type = name
	return settings.pattern()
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
		g.change(epoch, p)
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
		g.change(now, wanted)
		if soon := now + 0.99*gaitChangeDelay*random.Float64(); contactsAt(&g, soon) != contactsAt(&old, soon) {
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
