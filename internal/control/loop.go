package control

import (
	"math"
	"slices"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
)

// loop is what the planner and the feedback loop have in common: clocks, measurements and diagnostics.
// Both screen the same messages in the same way, so they agree on the state.
type loop struct {
	config *Config
	period float64

	node  nodeClock
	robot robotClock
	watch clockWatch
	// receiptOffset is added to the node's clock to stamp a measurement that has no stamp.
	receiptOffset float64
	unstamped     bool

	measurement robots.Measurement
	// measured is when the measurement came. After a restart it stands, though hasMeasurement is false.
	measured          float64
	hasMeasurement    bool
	accepted          uint64
	positionAtRestart spatial.Vec
	news              news
	screen            odometryScreen
	joints            jointReader

	faults                 faultLog
	figures                Figures
	tickRate, odometryRate rateMeter
	board                  noticeboard
}

// news is what the measurements have brought since the loop last looked.
type news struct {
	fresh, jumped, poseJumped, restarted bool
	// step is by how much the robot's clock has been set forward.
	step float64
}

func (l *loop) start(config *Config, rate float64) {
	l.config, l.period = config, 1/rate
	l.node.steppedBack, l.measured = never, never
	joints := len(config.Model.Joints)
	l.measurement = robots.Measurement{
		Attitude:       spatial.Identity(),
		JointPositions: make([]float64, joints), JointVelocities: make([]float64, joints),
	}
	if config.Model.Wiring == robots.Vectors {
		l.measurement.State = make([]float64, config.Model.Problem.States-config.Model.Estimated)
	}
	l.joints = newJointReader(joints)
}

// advance reports whether the node's clock is running.
func (l *loop) advance(now float64) bool {
	running := l.node.advance(now, max(l.config.Odometry.Timeout/2, 2*l.period))
	l.faults.elapsed = l.node.elapsed
	return running
}

// State takes the measurement of a robot that is wired by vectors.
func (l *loop) State(now float64, state []float64) {
	if !l.advance(now) || l.config.Model.Wiring != robots.Vectors {
		return
	}
	quaternions := l.config.Model.Problem.Quaternions
	zero := func(j int) bool { return j+4 <= len(state) && within(shortestQuaternion, state[j:j+4]...) }
	switch {
	case len(state) != len(l.measurement.State):
		l.faults.raise(stateSize, float64(len(state)), float64(len(l.measurement.State)))
		return
	case !within(largest, state...):
		l.faults.explain(odometryInvalid, "a state")
		return
	case slices.ContainsFunc(quaternions, zero):
		l.faults.explain(quaternionInvalid, "a state")
		return
	}
	time, ok := l.date(0, false)
	if !ok {
		return
	}
	copy(l.measurement.State, state)
	for _, j := range quaternions {
		if j+4 <= len(state) {
			q := spatial.Quat(state[j:]).Normalize()
			copy(l.measurement.State[j:], q[:])
		}
	}
	l.accept(time)
}

// date returns when a message with that stamp was measured, or false if it is to be dropped.
// copied says that the message is the same as the last.
func (l *loop) date(stamp float64, copied bool) (float64, bool) {
	l.unstamped = stamp == 0
	if l.unstamped {
		stamp = l.node.now + l.receiptOffset
	}
	step, passed := stamp-l.robot.stamp, l.node.since(l.robot.receipt)
	switch l.robot.follow(stamp, &l.node, l.config.Odometry.MaxLatency) {
	case inOrder:
	case repeated:
		if !l.unstamped {
			l.faults.raise(stampRepeated)
		}
		return stamp + passed, l.unstamped || !copied
	case tooOld:
		l.faults.raise(stampOld, -step)
		return 0, false
	case tooNew:
		l.faults.raise(stampFuture, step)
		return 0, false
	case stepped:
		l.faults.raise(clockStepped, step)
		l.news.jumped, l.news.step = true, l.news.step+step-passed
	case restarted:
		l.faults.raise(clockRestarted, -step)
		l.news, l.positionAtRestart = news{restarted: true}, l.measurement.Position
		l.hasMeasurement, l.screen = false, odometryScreen{}
	}
	if !l.robot.shared && !l.unstamped && math.Abs(l.robot.lag) > patience {
		l.faults.hold(clockOffset, "", l.robot.lag)
	}
	return stamp, true
}

func (l *loop) accept(time float64) {
	l.measurement.Time = time - l.config.Odometry.Delay
	l.measured, l.hasMeasurement, l.news.fresh = l.node.elapsed, true, true
	l.accepted++
	l.odometryRate.count++
}

// silence names the topic that has brought nothing usable for too long, or is empty.
func (l *loop) silence() (topic string, last float64) {
	wiring, timeout := l.config.Model.Wiring, l.config.Odometry.Timeout
	switch {
	case l.node.since(l.measured) > timeout && wiring == robots.Vectors:
		return "state", l.measured
	case l.node.since(l.measured) > timeout:
		return "odometry", l.measured
	case wiring == robots.Legs && l.node.since(l.joints.received) > timeout:
		return "joint_states", l.joints.received
	}
	return "", 0
}

// sighted reports whether there is a recent and whole measurement.
func (l *loop) sighted() bool {
	topic, _ := l.silence()
	return topic == "" && l.hasMeasurement
}

// report hands the diagnostics to their readers.
func (l *loop) report() {
	switch topic, last := l.silence(); {
	case topic == "":
		l.faults.clear(odometryMissing)
	case last != never:
		l.faults.hold(odometryLost, topic, l.config.Odometry.Timeout)
	case l.node.elapsed > lingering:
		l.faults.hold(odometryMissing, topic)
	}
	l.tickRate.update(l.node.elapsed)
	l.odometryRate.update(l.node.elapsed)
	l.figures.Rate, l.figures.OdometryRate = l.tickRate.rate, l.odometryRate.rate
	l.board.post(&l.figures, &l.faults)
}

// WatchClock notices a clock that is silent, paused or slow. Call it a few times a second, whatever the
// node's clock does, with the seconds of a steady one.
func (l *loop) WatchClock(now, steady float64) {
	l.advance(now)
	l.watch.check(now, steady, &l.faults)
	l.report()
}

// Diagnostics may be called from any goroutine. It allocates only for warnings.
func (l *loop) Diagnostics() Diagnostics { return l.board.read() }

// Frame is the odometry's, or empty before the first.
func (l *loop) Frame() string { return l.screen.frame }
