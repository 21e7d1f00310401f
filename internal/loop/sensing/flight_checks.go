package sensing

import (
	"math"
	"strings"

	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/sensing/estimator"
)

// Unfit is why the robot must not take off on its measurements. The zero Unfit is no objection.
type Unfit struct {
	// Fault is a name from the catalogue, and the figures go into its text.
	Fault         string
	Found, Needed float64
}

// Err returns the objection in words, or nil.
func (u Unfit) Err() error {
	if fault, known := faults.Named(u.Fault); known {
		return fault.Err(u.Found, u.Needed)
	}
	return nil
}

// flightChecks is what the messages from state.source have shown so far.
type flightChecks struct {
	count int
	first Odometry
	// The first came at began, and the newest at last.
	began, last float64
	// rose and tilted say that the height and the tilt have ever changed, and turned the same of the heading.
	rose, tilted, turned bool
	// strayed is the furthest on the ground plan from the first message.
	strayed float64
	// latency follows the least of the lags, as a queue makes some longer.
	latency float64
	ned     bool
}

func (c *flightChecks) add(o *Odometry, elapsed, lag float64) {
	if c.count, c.last = c.count+1, elapsed; c.count == 1 {
		c.first, c.began, c.latency = *o, elapsed, lag
	}
	if c.count == 1 || o.Frame != c.first.Frame {
		c.first.Frame, c.ned = o.Frame, namesNED(o.Frame)
	}
	c.latency = min(lag, c.latency+0.1*(lag-c.latency))
	c.rose = c.rose || o.Position[2] != c.first.Position[2]
	c.tilted = c.tilted || o.Orientation[1] != 0 || o.Orientation[2] != 0
	c.turned = c.turned || math.Abs(math.Abs(o.Orientation[3])-math.Abs(c.first.Orientation[3])) > 1e-6
	c.strayed = max(c.strayed, math.Hypot(o.Position[0]-c.first.Position[0], o.Position[1]-c.first.Position[1]))
}

// planar tells odometry in two dimensions from a simulator without noise, whose robot rests: there, nothing changes at all.
func (c *flightChecks) planar() bool {
	const jitter, carried = 1e-5, 0.05 // m
	return !c.rose && c.strayed > jitter && (!c.tilted || c.first.Position[2] == 0) || !c.tilted && (c.turned || c.strayed > carried && !c.rose)
}

// namesNED knows names such as odom_ned, which MAVROS uses.
func namesNED(frame string) bool {
	last := frame[strings.LastIndexAny(frame, "_/-")+1:]
	return strings.EqualFold(last, "ned")
}

// Unfit judges the measurements of a robot whose model asks for that, and warns of what it finds.
func (s *Sensors) Unfit() Unfit {
	if s.fusion == nil || s.model.OldestMeasurement == 0 {
		return Unfit{}
	}
	fault, found, needed := s.objection()
	if fault == faults.Count {
		return Unfit{}
	}
	s.faults.Hold(fault, "", found, needed)
	return Unfit{fault.Name(), found, needed}
}

// objection returns faults.Count if there is none.
func (s *Sensors) objection() (fault faults.Fault, found, needed float64) {
	f, c := s.fusion, &s.fusion.flight
	trust, imuHeard := &f.imu.trust, s.clock.Since(f.imu.received) < s.settings.Timeout
	switch {
	case c.count > clock.Confirmations && c.planar():
		return faults.OdometryPlanar, 0, 0
	case c.ned:
		return faults.FrameNED, 0, 0
	case trust.failures >= clock.Confirmations && imuHeard:
		return trust.fault, trust.figure, 0
	}
	return s.judgeTiming(imuHeard && f.imu.period <= SlowestImu)
}

func (s *Sensors) judgeTiming(withImu bool) (fault faults.Fault, found, needed float64) {
	c, period := &s.fusion.flight, s.interval
	if s.Heard <= clock.Confirmations && c.count > 0 {
		// Slow measurements would take long to show their rate, and a take-off may be ordered at once.
		period = min(s.clock.Since(c.began)/float64(c.count), s.settings.Timeout)
		period = max(period, (c.last-c.began)/float64(max(c.count-1, 1)))
	}
	lag := c.latency
	if c.count < 2 || lag < 0 || lag > 2*estimator.Horizon || s.settings.MaxLatency == 0 {
		lag = 0 // that of a queue, or of another clock
	}
	oldest, longestLag, latency := s.model.OldestMeasurement, s.settings.MaxLatency, lag+s.settings.Delay
	switch {
	case s.settings.Source == FromLegs:
		oldest, longestLag, latency = SlowestImu, math.Inf(1), 0
	case withImu:
		oldest, longestLag = 0.9*min(estimator.Horizon, s.settings.Timeout), math.Inf(1)
	case s.settings.Source == FromPose || s.fusion.twist.replaced():
		oldest /= 2 // a velocity from poses lags behind them
	}
	switch {
	case period+latency > oldest && latency > period:
		return faults.MeasurementLate, latency, max(oldest-period, 0)
	case period+latency > oldest:
		return faults.MeasurementSlow, 1 / period, 1 / max(oldest-latency, 1e-3)
	case lag > longestLag:
		return faults.LatencyHidden, lag, longestLag
	}
	return faults.Count, 0, 0
}
