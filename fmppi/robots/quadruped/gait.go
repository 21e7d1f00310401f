package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// pattern is a periodic gait. Its zero value stands.
type pattern struct {
	period, duty float64
	lifts        [legCount]float64 // the share of the cycle at which each foot leaves the ground
	width        float64           // of the track, as a share of that at rest
}

// easyPattern is that of gait.type at low speed. Unless its frequency is set, a cycle lasts so many fall times.
func (r *robot) easyPattern() pattern {
	s := &r.Gait
	period := func(frequency, fallTimes float64) float64 {
		if frequency == 0 {
			return spatial.Clamp(fallTimes*r.fallTime(), shortestPeriod, longestPeriod)
		}
		return 1 / frequency
	}
	switch s.Type {
	case "walk":
		return pattern{period(s.WalkFrequency, 4.2), s.WalkDuty, [legCount]float64{0.25, 0.75, 0, 0.5}, 1}
	case "trot":
		return pattern{period(s.TrotFrequency, 2.3), s.TrotDuty, [legCount]float64{0, 0.5, 0.5, 0}, 1}
	case "pace":
		// On two feet of one side the trunk falls toward the other, and less so from a narrow track.
		return pattern{period(s.PaceFrequency, 2.2), s.PaceDuty, [legCount]float64{0, 0.5, 0, 0.5}, 0.6}
	case "three_legs":
		return r.threeLegs()
	}
	return pattern{}
}

const shortestPeriod, longestPeriod, leastDuty, mostDuty = 0.12, 2.0, 0.3, 0.9

// sway is how fast the trunk moves from side to side without being pushed, in brisk speeds.
func (p *pattern) sway() float64 {
	if p.width < 1 || p.onThreeLegs() {
		return 0.15
	}
	return 0
}

// sameSteps says that two patterns differ in their timing at most.
func (p *pattern) sameSteps(other *pattern) bool {
	return p.lifts == other.lifts && p.width == other.width && (p.period > 0) == (other.period > 0)
}

func (p *pattern) stanceTime() float64 { return p.duty * p.period }
func (p *pattern) swingTime() float64  { return p.period - p.stanceTime() }

// gaitSegment is a pattern's swings that begin from one time until another.
type gaitSegment struct {
	pattern
	start, stop float64
	phase       float64 // of the cycle at the start
}

// forever is the stop of a segment that goes on: beyond any clock, and within what a policy may carry.
const forever = 1e11

// swing is a foot's time in the air.
type swing struct {
	lift, land float64
	pattern    *pattern
}

// next returns the leg's first swing that has not ended at t, whether or not the segment stops before it.
func (b *gaitSegment) next(leg int, t float64) swing {
	if b.lifts[leg] == raised {
		return b.raising(t)
	}
	first := b.start + math.Mod(b.lifts[leg]-b.phase+1, 1)*b.period
	lift := first + max(0, math.Floor((t-first-b.swingTime())/b.period)+1)*b.period
	return swing{lift, lift + b.swingTime(), &b.pattern}
}

// gait says when each foot is down, as a function of time alone: both nodes agree on it whatever
// policies are late or lost. It is the latest segment and the one before, which do not overlap.
type gait [2]gaitSegment

// next returns the leg's first swing that has not ended at t, if there is one.
func (g *gait) next(leg int, t float64) (swing, bool) {
	for i := range g {
		if b := &g[i]; b.period > 0 {
			if s := b.next(leg, t); s.lift < b.stop {
				return s, true
			}
		}
	}
	return swing{}, false
}

func (g *gait) down(leg int, t float64) bool {
	s, ok := g.next(leg, t)
	return !ok || t < s.lift
}

// over reports whether every foot stays down from t on.
func (g *gait) over(t float64) bool {
	for leg := range legCount {
		if _, ok := g.next(leg, t); ok {
			return false
		}
	}
	return true
}

// supported is the share of the time round t for which some foot is down. Those feet make up for the rest.
func (g *gait) supported(t float64) float64 {
	if g[1].period == 0 || g.over(t) {
		return 1
	}
	return min(1, 2*g[1].duty)
}

// pattern is the one that the gait goes on with.
func (g *gait) pattern() pattern {
	if g[1].stop < forever {
		return pattern{}
	}
	return g[1].pattern
}

// halt lets no swing begin from t on.
func (g *gait) halt(t float64) {
	for i := range g {
		g[i].stop = min(g[i].stop, t)
	}
}

// A change of gait is decided so long before it takes effect, s: time for the plan to shift the weight, and for the
// policy to arrive. A robot that is pushed cannot wait for the first.
const usualNotice, shortNotice = 0.08, 0.02

// change goes over to a pattern. Swings under way end as they would have, all four feet are then down,
// and the leg whose turn it was lifts first. A change waits until the one before has begun.
func (g *gait) change(now, notice float64, p pattern) {
	old := g[1]
	if going := g.pattern(); p.sameSteps(&going) || now < old.start {
		return
	}
	g.halt(now + notice)
	if p.period == 0 {
		return
	}
	b := gaitSegment{pattern: p, start: now + notice, stop: forever}
	if !g.over(now) {
		firstLift, leader := math.Inf(1), 0
		for leg := range legCount {
			s := old.next(leg, g[1].stop)
			if s.lift < g[1].stop {
				b.start, s.lift = max(b.start, s.land), s.lift+old.period
			}
			if s.lift < firstLift {
				firstLift, leader = s.lift, leg
			}
		}
		b.start, b.phase = max(b.start, firstLift), p.lifts[leader]
	}
	*g = gait{g[1], b}
}

// retime has a gait that is under way go on from the same point of its cycle, with another period and duty factor.
func (g *gait) retime(now, period, duty float64) {
	b := &g[1]
	if b.stop < forever || b.period == 0 {
		return
	}
	if now < b.start {
		b.period, b.duty = period, duty
		return
	}
	cycles := (now - b.start) / b.period
	if cycles > 2 {
		// The first cycle has no swings under way at its start, so it cannot stand for a later one.
		cycles, g[0] = 1+math.Mod(cycles, 1), gaitSegment{}
	}
	b.start, b.period, b.duty = now-cycles*period, period, duty
}

// sanitize brings a segment from elsewhere within what the parameters allow.
func (b *gaitSegment) sanitize(now float64) {
	if b.period <= 0 || b.start > now+10 {
		*b = gaitSegment{}
		return
	}
	b.period, b.duty = spatial.Clamp(b.period, shortestPeriod, longestPeriod), spatial.Clamp(b.duty, leastDuty, mostDuty)
	b.width, b.phase = spatial.Clamp(b.width, 0, 2), spatial.Clamp(b.phase, 0, 1)
	b.start, b.stop = max(b.start, now-1e9), min(b.stop, forever)
	for leg, lift := range b.lifts {
		b.lifts[leg] = spatial.Clamp(lift, 0, 1)
	}
}
