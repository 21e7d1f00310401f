package quadruped

import (
	"math"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

// leaps says that all feet leave the ground together.
func (p *pattern) leaps() bool { return p.period > 0 && p.lifts == [legCount]float64{} }

// cancelLeap drops a leap that has not left the ground. Without its plan, the feet would only be pulled from under the robot.
func (g *gait) cancelLeap(now float64) {
	if g[1].leaps() && now < g[1].start {
		*g = gait{}
	}
}

// jumpPath is the path of the centre of mass, which goes through the stages from start on.
type jumpPath struct {
	start, end float64
	from       spatial.Vec
	stages     [7]stage
}

// stage is a time of constant acceleration.
type stage struct {
	time         float64
	acceleration spatial.Vec
}

// at returns the centre of mass's position, velocity and acceleration.
func (j *jumpPath) at(t float64) (p, v, a spatial.Vec) {
	p, t = j.from, t-j.start
	for _, s := range j.stages {
		dt := spatial.Clamp(t, 0, s.time)
		p, v = p.Add(v.Scale(dt)).Add(s.acceleration.Scale(dt*dt/2)), v.Add(s.acceleration.Scale(dt))
		if t -= s.time; t < 0 {
			return p, v, s.acceleration
		}
	}
	return p, spatial.Vec{}, spatial.Vec{}
}

func (t *task) jumping() bool { return t.time >= t.jump.start && t.time < t.jump.end }

// planJump has the robot crouch, thrust, fly, take up the landing and rise again.
func (t *task) planJump(landing spatial.Vec) {
	const g = spatial.Gravity
	r, floor := t.robot, t.ground.under(t.body.center)[2]
	low, tall := (r.standing()+3*r.crouching())/4, r.HeightAt(0.8*r.Reach())+r.CenterOfMass[2]
	// These are heights over the landing. A longer fall needs more of the legs' stroke.
	touch, bottom := r.standing(), (2*r.standing()+r.crouching())/3
	if landing[2] < floor {
		touch, bottom = tall, low
	}
	apex := max(landing[2]+touch, floor+tall) + r.StanceHeight/4
	up, down := math.Sqrt(2*g*(apex-floor-tall)), math.Sqrt(2*g*(apex-landing[2]-touch))
	easy, thrust, flight, yield := 1.2*r.fallTime(), 2*(tall-low)/up, (up+down)/g, 2*(touch-bottom)/down

	// The feet brake the robot while it yields, and for the first half of its rise.
	forward := level(landing.Sub(t.body.center)).Scale(1 / (thrust/2 + flight + (yield+easy)/2))
	braking, sinking, rising := forward.Scale(-1/(yield+easy)), (floor+low-t.body.center[2])/square(easy), (r.standing()-bottom)/square(easy)
	takeOff := t.time + 2*easy + thrust
	t.jump = jumpPath{start: t.time, end: takeOff + flight + yield + 3*easy, from: t.body.center, stages: [...]stage{
		{easy, spatial.Vec{2: sinking}}, {easy, spatial.Vec{2: -sinking}},
		{thrust, forward.Add(spatial.Vec{2: up}).Scale(1 / thrust)},
		{flight, spatial.Vec{2: -g}},
		{yield, braking.Add(spatial.Vec{2: down / yield})},
		{easy, braking.Add(spatial.Vec{2: rising})}, {easy, spatial.Vec{2: -rising}},
	}}
	t.landing, t.gait = landing, gait{1: {pattern: pattern{period: 2 * flight, duty: 0.5, width: 1}, start: takeOff, stop: takeOff + flight}}
}

// fillJump replaces a row's target by the jump's, and returns what the feet must bear as a share of the weight.
func (t *task) fillJump(row []float64, when float64, origin spatial.Vec) (load float64) {
	p, v, a := t.jump.at(when)
	put(row[targetParams+position:], p.Sub(origin))
	put(row[targetParams+velocity:], v)
	put(row[targetParams+attitude:], spatial.Vec{2: t.heading})
	return max(1+a[2]/spatial.Gravity, 0)
}

// leaping says that the feet are in the air by a jump, and not because the robot has been picked up.
func (d *driver) leaping() bool { return d.steps[0].doing == swinging && d.steps[0].pattern.leaps() }
