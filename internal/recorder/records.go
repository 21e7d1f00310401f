// Package recorder keeps the feedback loop's last seconds in memory, and writes and reads them as a file.
//
// A file is the bytes "FMPPIREC", a version and records. A record is a kind, the length of its body, and
// the body: the fields of its struct in order. Every number is 8 bytes, little-endian: a float64, or an
// unsigned integer. A list or string is its length and then its entries. Readers skip kinds that they do
// not know, and fields after those that they know, so either can be added within a version.
package recorder

import (
	"github.com/fmppi/fmppi/fmppi"
	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/sensing"
)

const (
	magic   = "FMPPIREC"
	version = 1
)

// The kinds of record.
const (
	headerKind = iota + 1
	settingsKind
	policyKind
	tickKind
	imuKind
	odometryKind
)

// Header is a file's first record.
type Header struct {
	// Reason is the name of a fault, or "request".
	Reason string
	// FromStart says that the first tick is the loop's first.
	FromStart bool
}

func (h *Header) fields(c *codec) {
	c.text(&h.Reason)
	c.flags(&h.FromStart)
}

// Settings hold for the ticks after them.
type Settings struct {
	RobotType string
	// Values is a JSON object of parameters.
	Values string
}

func (s *Settings) fields(c *codec) {
	c.text(&s.RobotType)
	c.text(&s.Values)
}

// Policy is in use in the ticks after it.
type Policy struct {
	Planner, Sequence uint64
	Stamp             float64
	Law               fmppi.Policy
	Reference         []float64
}

func (p *Policy) fields(c *codec) {
	c.word(&p.Planner)
	c.word(&p.Sequence)
	c.numbers(&p.Stamp, &p.Law.Hold)
	c.count(&p.Law.States)
	c.count(&p.Law.Inputs)
	c.counts(&p.Law.Quaternions)
	c.counts(&p.Law.Angles)
	c.lists(&p.Law.Times, &p.Law.Input, &p.Law.Setpoint, &p.Law.Gain, &p.Reference)
}

// Tick is all that went into one step of the loop, and what came out.
type Tick struct {
	Time, Dt, FallbackTime float64
	Mode                   int
	// Sequence is that of the policy in use, or 0.
	Sequence uint64
	// HasState says that there was a state, NewDriver that the Driver was new, and Sent that Command was published.
	Fresh, Jumped, Driving, HasState, NewDriver, Sent bool

	Measurement robots.Measurement
	State       []float64
	// BlendShare times the steps was added to the law's input and to the efforts.
	BlendShare            float64
	InputStep, EffortStep []float64
	Command               robots.Command
	// Blind says that the fallback went on without measurements, with that Drift. Older files lack both.
	Blind bool
	Drift float64
	// Report is the Driver's in one tick of a few, and else empty. Older files lack it, and Measurement.Derived.
	Report []float64
	// Safe says that Command is the safe command. Older files lack it, and Measurement.FootForces.
	// No file has Command.Targets, which follow from the rest.
	Safe bool
	// Autopilot says that the robot has one, with what that reports. Older files lack all four.
	Autopilot, InCharge, Aloft bool
	Throttle                   float64
}

func (t *Tick) fields(c *codec) {
	m := &t.Measurement
	c.numbers(&t.Time, &t.Dt, &t.FallbackTime, &t.BlendShare, &m.Time)
	c.count(&t.Mode)
	c.word(&t.Sequence)
	c.flags(&t.Fresh, &t.Jumped, &t.Driving, &t.HasState, &t.NewDriver, &t.Sent)
	c.arrays(m.Position[:], m.Velocity[:], m.Attitude[:], m.AngularVelocity[:])
	c.lists(&m.JointPositions, &m.JointVelocities, &m.State, &t.State, &t.InputStep, &t.EffortStep, &t.Command.Input, &t.Command.Efforts)
	resize(c, &t.Command.Feet, 4)
	if c.reading {
		t.Command.Contacts = make([]bool, len(t.Command.Feet))
	}
	for i := range t.Command.Feet {
		c.arrays(t.Command.Feet[i][:])
		c.flags(&t.Command.Contacts[i])
	}
	if !c.reading || len(c.data) > 0 {
		c.flags(&t.Blind)
		c.numbers(&t.Drift)
	}
	if !c.reading || len(c.data) > 0 {
		c.flags(&m.Derived[0], &m.Derived[1])
		c.lists(&t.Report)
	}
	if !c.reading || len(c.data) > 0 {
		c.flags(&t.Safe)
		c.lists(&m.FootForces)
	}
	if !c.reading || len(c.data) > 0 {
		c.flags(&t.Autopilot, &t.InCharge, &t.Aloft)
		c.numbers(&t.Throttle)
	}
}

// imuFields and odometryFields are those of the messages that the estimator took before the next tick, as they came
// but without their frames. A pose is odometry with no twist. Odometry that passes as it is shows only in the ticks.
func imuFields(c *codec, m *sensing.Imu) {
	c.numbers(&m.Stamp)
	c.arrays(m.Force[:], m.Rate[:])
}

func odometryFields(c *codec, m *sensing.Odometry) {
	c.numbers(&m.Stamp)
	c.arrays(m.Position[:], m.Orientation[:], m.Linear[:], m.Angular[:])
}
