package orders

import (
	"errors"
	"fmt"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/clock"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
)

var (
	errDisabled = errors.New("the robot is disabled, and enabling it voids all earlier orders: call enable first")
	errFallen   = errors.New("the robot has fallen: make room or set it upright, and call take_off")
	errLifted   = errors.New("the robot is off the ground: set it down first")
	errBarred   = [...]error{
		robots.GoTo:   errors.New("command/pose has been streaming since before the last land, enable or take-over, or since the robot was lifted: call take_off, or pause it for 2.5 s"),
		robots.Follow: errors.New("command/trajectory has been streaming since before the last land, enable or take-over, or since the robot was lifted: call take_off, or pause it for 2.5 s"),
		robots.Move:   errors.New("cmd_vel has asked for motion since before the last land, enable or take-over, or since the robot was lifted: call take_off, or send zero"),
	}
)

// admission decides which orders the robot's state admits.
type admission struct {
	// epoch and enabled are the feedback node's, as last heard. startedEnabled says that it is still in the epoch in
	// which it started so.
	epoch                   uint64
	enabled, startedEnabled bool
	// progress is the Task's, as of the last solve.
	progress robots.Progress
	streams  [len(errBarred)]stream
	// unfit is the feedback node's objection to the measurements.
	unfit sensing.Unfit
	// gaveUp is why the Task has given a take-off up. Another would go the same way, so it holds until the next enable.
	gaveUp error
	// hindrance is the feedback node's, and standby says that it is in that mode. resting says that the Task has been told to rest.
	hindrance        string
	standby, resting bool

	// admitted is when the last order to move was, on Clock.Elapsed.
	admitted float64
	// turns counts the orders obeyed and the changes of epoch and of enabled.
	turns uint64
}

// stream follows how often a topic brings orders, so that one which goes on by itself cannot undo land or enable.
type stream struct {
	// The topic counts as silent from the time quiet. The last order came at last, and named pose.
	last, quiet float64
	pose        robots.Pose
	// flowing says that the last order followed another closely, and barred that they are refused until the topic is silent.
	flowing, barred bool
}

// A topic is silent after streamPause, or if it repeats one goal less often, after as many of its periods.
const streamPause, slowestRepeat = 2.5, 10.0

func (s *stream) arrive(time float64, pose robots.Pose) {
	pause := streamPause
	if gap := time - s.last; s.quiet > 0 && pose == s.pose && pose != (robots.Pose{}) && gap > 1 && gap < slowestRepeat {
		pause *= gap
	}
	s.flowing = time < s.quiet
	s.barred = s.barred && s.flowing
	s.last, s.quiet, s.pose = time, time+pause, pose
}

// admit returns why the state does not admit an order to move, or nil. The pose is that of a goal.
func (m *Manager) admit(now float64, kind robots.OrderKind, pose robots.Pose) error {
	m.loop.Clock.Advance(now)
	fromTopic := int(kind) < len(m.streams)
	if fromTopic {
		m.streams[kind].arrive(m.loop.Clock.Elapsed, pose)
	}
	switch unfit := m.checkMeasurements(kind); {
	case m.standby:
		return errors.New("the feedback node is standing by: " + m.hindrance)
	case !m.enabled:
		return errDisabled
	case m.hindrance != "" && kind != robots.Settle:
		return errors.New("the robot must rest: " + m.hindrance)
	case unfit != nil:
		return unfit
	case fromTopic && m.progress.Phase == robots.Fallen:
		return errFallen
	case fromTopic && m.progress.Phase == robots.Lifted:
		return errLifted
	case fromTopic && m.streams[kind].barred:
		return errBarred[kind]
	case !fromTopic:
		for i := range m.streams {
			m.streams[i].barred = kind == robots.Settle
		}
	}
	m.admitted = m.loop.Clock.Elapsed
	return nil
}

// checkMeasurements keeps a robot that is down from getting up on measurements that it cannot be controlled by.
// One that is up gets its orders, since it has to do something.
func (m *Manager) checkMeasurements(kind robots.OrderKind) error {
	down := m.progress.Phase == robots.Ready || m.progress.Phase == robots.Lying || m.progress.Phase == robots.Fallen || m.progress.Phase == robots.Active
	if !down || kind == robots.Settle || !m.loop.Config.Planner.FlightChecks {
		return nil
	}
	if err := m.unfit.Err(); err != nil {
		return fmt.Errorf("the measurements are unfit for a take-off: %w", err)
	}
	return m.gaveUp
}

// FollowFeedback takes up the feedback node's epoch, and voids the orders of any other.
func (m *Manager) FollowFeedback(state *wire.FeedbackState) {
	const justNow = 1.0 // s
	m.hindrance, m.standby = state.Hindrance, state.Mode == wire.Standby
	enabled := state.Mode != wire.Disabled && !m.standby
	m.startedEnabled, m.unfit = state.EnabledFor >= wire.Always, state.Unfit
	if state.Epoch == m.epoch && enabled == m.enabled {
		return
	}
	void := state.Epoch != m.epoch
	if m.epoch == wire.UnheardEpoch {
		void = !enabled || !m.startedEnabled && state.Epoch != wire.AnyEpoch && m.loop.Clock.Since(m.admitted) > state.EnabledFor-clock.Epsilon
	}
	if void {
		m.forget()
		m.ResetTask()
		m.status.State, m.status.GoalReached, m.resting = "", false, false
	}
	if enabled && state.EnabledFor < justNow && (void || !m.enabled) {
		m.barStreams()
	}
	if void || enabled != m.enabled {
		m.turns++
	}
	if enabled != m.enabled {
		m.gaveUp = nil
	}
	m.epoch, m.enabled = state.Epoch, enabled
}

// rest has the robot land or lie down when its link says that it must.
func (m *Manager) rest() {
	if m.hindrance == "" || !m.enabled {
		m.resting = false
	} else if !m.resting {
		m.resting, m.pending[motionSlot] = true, nil
		m.barStreams()
		_ = m.refuse(m.obey(&robots.Order{Kind: robots.Settle})) // the status shows a refusal
	}
}

// barStreams refuses the topics that are streaming, until they pause.
func (m *Manager) barStreams() {
	for i := range m.streams {
		m.streams[i].barred = m.streams[i].barred || m.streams[i].flowing
	}
}

// Enabled reports whether the feedback node is, as last heard.
func (m *Manager) Enabled() bool { return m.enabled }

// Epoch is the feedback node's, as last heard.
func (m *Manager) Epoch() uint64 { return m.epoch }

// Turns changes whenever something happens that an older order must not undo.
func (m *Manager) Turns() uint64 { return m.turns }

// AwaitsFirstOrder reports whether the feedback node started enabled, and this planner has obeyed no order.
func (m *Manager) AwaitsFirstOrder() bool { return m.startedEnabled && m.turns == 0 }

// NoteProgress brings the status up to date. Call it after each of the Task's Prepare.
func (m *Manager) NoteProgress() {
	if m.reporter != nil {
		m.progress = m.reporter.Progress()
	}
	// A path that is being slowed has named its limit already.
	if m.notifier != nil && (!m.path.Active() || m.path.Limit() == "") {
		m.loop.Faults.Notify(m.notifier.Notices())
	}
	if m.progress.Phase == robots.Lifted {
		m.barStreams()
	}
	if m.progress.Phase == robots.Fallen || m.progress.Phase == robots.Lifted || m.progress.GaveUp != "" {
		m.forget()
	}
	if m.progress.GaveUp != "" {
		m.gaveUp = m.refuse(errors.New(m.progress.GaveUp + ". Then disable the robot, and enable it again"))
	}
	state := wire.StateOfPhase(m.progress.Phase)
	reached := m.progress.Arrived && !m.path.Active() && !m.velocity.inForce()
	// A goal that only follows the robot about would change the status at each solve.
	switch {
	case m.path.Active():
		m.status.Goal = m.path.End()
	case m.newGoal || state != m.status.State || reached != m.status.GoalReached:
		m.status.Goal = m.task.Goal()
	}
	m.status.State, m.status.GoalReached, m.newGoal = state, reached, false
}
