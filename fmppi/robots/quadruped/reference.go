package quadruped

import "github.com/fmppi/fmppi/fmppi/spatial"

// The postures.
const (
	lying   = iota // the legs are limp
	tucking        // joint control folds the feet under the trunk
	upright        // the plan's forces carry the trunk
	fallen         // only as what is wanted: lying, until take_off
	rolling        // joint control turns the robot from its side or back onto its belly
	hanging        // only in the driver: upright, but in the air
)

// tuckTime is how long tucking takes, s.
const tuckTime = 0.8

// twist is a velocity on the ground plan of the heading frame, and a rate of turn.
type twist struct {
	velocity spatial.Vec
	yawRate  float64
}

// turnRadius is the distance at which a speed moves the feet about as turning does, m.
const turnRadius = 0.4

func (t twist) scale(share float64) twist { return twist{t.velocity.Scale(share), share * t.yawRate} }

// approach returns the twist that follows after dt on the way to target.
func (t twist) approach(target twist, dt float64, l *limits) twist {
	return twist{
		t.velocity.Add(target.velocity.Sub(t.velocity).Limit(l.Acceleration * dt)),
		t.yawRate + within(target.yawRate-t.yawRate, l.Acceleration/turnRadius*dt),
	}
}

// reference is what the task tells the driver, and what a restarted planner resumes from.
// All is float64, as it travels.
type reference struct {
	posture float64
	wanted  float64 // lying, upright or fallen
	height  float64 // of the centre of mass over the ground
	twist   twist
	gait    gait

	aim     float64 // what the goal is: one of the aims in steering.go
	goal    spatial.Vec
	goalYaw float64

	// landing is the ground under the centre of mass after the gait's leap, if it has one.
	landing spatial.Vec
}

const referenceLength = 14 + 2*(6+legCount)

func (f *reference) fields() (fields [referenceLength]*float64) {
	list := append(fields[:0], &f.posture, &f.wanted, &f.height, &f.twist.velocity[0], &f.twist.velocity[1], &f.twist.yawRate,
		&f.aim, &f.goal[0], &f.goal[1], &f.goal[2], &f.goalYaw)
	for i := range f.gait {
		b := &f.gait[i]
		list = append(list, &b.start, &b.stop, &b.period, &b.duty, &b.phase, &b.width, &b.lifts[0], &b.lifts[1], &b.lifts[2], &b.lifts[3])
	}
	// What is new goes last, where older recordings read as zeros.
	return [referenceLength]*float64(append(list, &f.landing[0], &f.landing[1], &f.landing[2]))
}

func (f *reference) encode(dst []float64) {
	for i, field := range f.fields() {
		dst[i] = *field
	}
}

// decode reads finite values that may be anything else.
func (f *reference) decode(values []float64, r *robot, now float64) {
	for i, field := range f.fields() {
		*field = values[i]
	}
	if f.posture != tucking && f.posture != upright && f.posture != rolling {
		f.posture = lying
	}
	if f.wanted != upright && f.wanted != fallen {
		f.wanted = lying
	}
	f.height = spatial.Clamp(f.height, r.crouching(), r.Reach()+r.FootRadius)
	f.twist = twist{spatial.Vec{within(f.twist.velocity[0], 10), within(f.twist.velocity[1], 10)}, within(f.twist.yawRate, 10)}
	for i := range f.gait {
		f.gait[i].sanitize(now)
	}
}
