package surroundings

import (
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/frames"
)

const (
	// trailTime is how far back the robot's poses are kept, and lookAhead how far they are extrapolated, s.
	trailTime, lookAhead = 2.0, 0.3
	trailLength          = 256
)

// trail holds the robot's last poses.
type trail struct {
	poses [trailLength]stampedPose
	// count is of all poses so far.
	count int
	// velocity and spin are the newest, in the world and in the body.
	velocity, spin spatial.Vec
}

type stampedPose struct {
	frames.Transform
	time float64
}

// back returns the pose that is so many before the newest.
func (t *trail) back(age int) *stampedPose { return &t.poses[(t.count-1-age)%trailLength] }

func (t *trail) add(m *robots.Measurement) {
	switch {
	case t.count > 0 && m.Time < t.back(0).time-lookAhead:
		t.count = 1
	case t.count > 0 && m.Time <= t.back(0).time:
		return
	case t.count < 2 || t.back(0).time-t.back(1).time >= trailTime/(trailLength-2):
		t.count++
	}
	*t.back(0) = stampedPose{frames.Transform{Position: m.Position, Attitude: m.Attitude}, m.Time}
	t.velocity, t.spin = m.Velocity, m.AngularVelocity
}

// at returns the pose at a time, unless that is outside the trail. It needs a pose.
func (t *trail) at(time float64) (frames.Transform, bool) {
	newest := t.back(0)
	if ahead := time - newest.time; ahead >= 0 {
		turn := spatial.FromRotationVector(t.spin.Scale(ahead))
		return frames.Transform{Position: newest.Position.Add(t.velocity.Scale(ahead)), Attitude: newest.Attitude.Mul(turn)}, ahead <= lookAhead
	}
	for age := 1; age < min(t.count, trailLength); age++ {
		if before, after := t.back(age), t.back(age-1); before.time <= time {
			return before.Toward(after.Transform, (time-before.time)/(after.time-before.time)), true
		}
	}
	return newest.Transform, false
}
