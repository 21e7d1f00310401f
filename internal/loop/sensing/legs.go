package sensing

import (
	"math"
	"path"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/sensing/estimator"
)

// stance says which feet should be standing still.
type stance struct {
	// lifted is when each foot was last commanded off the ground, and loaded when any was last on it.
	lifted []float64
	loaded float64
	feet   []estimator.Foot
	// frame names the world that the legs measure: odom, with any prefix that the body's frame has.
	frame string
}

func newStance(model *robots.Model, bodyFrame string) stance {
	if model.Sole == nil {
		return stance{}
	}
	feet := min(model.Problem.Inputs/3, estimator.MaxFeet)
	return stance{lifted: make([]float64, feet), loaded: clock.Never, feet: make([]estimator.Foot, 0, feet), frame: LegsFrame(bodyFrame)}
}

// LegsFrame names the world of an estimate from the legs, for which no message does.
func LegsFrame(bodyFrame string) string { return path.Join(path.Dir(bodyFrame), "odom") }

// Contacts takes those of the command in force.
func (s *Sensors) Contacts(down []bool) {
	if s.fusion == nil {
		return
	}
	h := &s.fusion.stance
	for foot := range min(len(down), len(h.lifted)) {
		if !down[foot] {
			h.lifted[foot] = s.clock.Elapsed
		}
	}
	if slices.Contains(down, true) {
		h.loaded = s.clock.Elapsed
	}
}

// standingFeet leaves out those that are in the air or have only just landed. A robot that bears on none of them lies, and all count.
func (s *Sensors) standingFeet() []estimator.Foot {
	const landingTime, longestFlight = 0.03, 0.25 // s
	h := &s.fusion.stance
	h.feet = h.feet[:0]
	for foot, lifted := range h.lifted {
		age := s.clock.Since(lifted)
		if s.clock.Since(h.loaded) > longestFlight {
			age = math.Inf(1)
		}
		if age > landingTime {
			position, velocity := s.model.Sole(foot, &s.Measurement)
			h.feet = append(h.feet, estimator.Foot{Position: position, Velocity: velocity, Index: foot, Age: age})
		}
	}
	return h.feet
}

// driveLegs takes a sample of the IMU of a robot that has no odometry.
func (s *Sensors) driveLegs(sample estimator.Sample) {
	f := s.fusion
	if f.filter.Started() && sample.Time-f.filter.Motion().Time > s.settings.Timeout {
		s.restartFusion()
	}
	if f.filter.Started() {
		f.filter.Inertial(sample)
	} else if !s.startOnFeet(sample) {
		return
	}
	if s.JointsCurrent() {
		s.hear(sample.Time)
	}
	s.putEstimate(false)
}

// startOnFeet waits for the joints and for gravity, and puts the lowest foot at a height of zero.
func (s *Sensors) startOnFeet(sample estimator.Sample) bool {
	f := s.fusion
	if f.imu.trust.trusted = false; !s.JointsCurrent() {
		return false
	}
	if sample.Force = f.imu.trust.check(sample.Time, sample.Force, false); !f.imu.trust.trusted {
		return false
	}
	attitude, height := estimator.Level(sample.Force), 0.0
	s.Measurement.Attitude = attitude
	for foot := range f.stance.lifted {
		position, _ := s.model.Sole(foot, &s.Measurement)
		height = max(height, -attitude.Rotate(position)[2])
	}
	f.filter.StartOnFeet(sample, height)
	s.odometry.frame, s.Events.Jumped, s.Events.PoseJumped = f.stance.frame, true, true
	return true
}

// fuseFeet corrects the estimate by the joints that have just been measured.
func (s *Sensors) fuseFeet(stamp float64) {
	f := s.fusion
	if !f.filter.Started() || s.clock.Since(f.imu.received) > imuSilence {
		return
	}
	if !(math.Abs(stamp-f.imu.time) < imuSilence) {
		stamp = f.imu.time
	}
	feet := s.standingFeet()
	for _, foot := range feet {
		if !spatial.Finite(foot.Position.Norm(), foot.Velocity.Norm()) {
			return
		}
	}
	f.filter.Feet(stamp, feet)
}
