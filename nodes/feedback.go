//go:build ros

package nodes

import (
	"errors"
	"sync/atomic"
	"time"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/feedback"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/host"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// Feedback runs the feedback node until it is interrupted, and then sends the safe command.
// Its arguments and result are as for [Planner].
func Feedback(args []string) int { return host.Run("feedback", args, startFeedback) }

type feedbackNode struct {
	node

	// The admin loop's.
	shared sharedParameterCache
	mode   wire.Mode
	mounts *mountFinder // nil for a robot with no place in the world, as estimates is

	// following is the planner whose policies are being applied, or were until a fallback, or else 0.
	following atomic.Uint64
	status    *statusPublisher

	// The control loop's.
	feedback  *feedback.Loop
	outlet    link.Outlet
	forces    *markers // nil for a robot without feet
	states    *ros.Publisher[msg.FeedbackState]
	estimates *estimatePublisher
}

func startFeedback(h *host.Host) (host.Body, error) {
	cfg, err := settings.Load(h.Input, h.Identity)
	if err != nil {
		return nil, err
	}
	loop := feedback.New(cfg)
	loop.StartRecorder()
	n := &feedbackNode{node: newNode(h, cfg, loop, loop.Sensors), feedback: loop}
	if n.outlet, err = cfg.Link.Advertise(n.link, cfg.Values); err != nil {
		return nil, err
	}
	loop.Connect(n.outlet)
	if len(cfg.Link.NewCommand().Feet) > 0 {
		n.forces = newMarkers(h)
	}
	n.states = ros.Advertise[msg.FeedbackState](h.Node, "feedback/state", stream)
	if cfg.Link.Sensors().Odometry {
		n.estimates, n.mounts = newEstimatePublisher(h, cfg.Feedback.PublishTF), newMountFinder(h, loop.Sensors, cfg.Odometry.BodyFrame)
	}

	var policy wire.Policy
	ros.Subscribe(h.Control, "policy", ros.QoS{BestEffort: true, Depth: 4}, func(m *msg.Policy) {
		readPolicy(&policy, m)
		loop.Policy(h.Now(), &policy)
	})
	ros.Subscribe(h.Admin, "shared_parameters", ros.QoS{Latched: true, Depth: maxPlanners}, func(m *msg.SharedParameters) {
		n.shared.add(*m)
		n.takeSharedParameters()
	})
	n.status = newStatusPublisher(h, loop.Mode())
	n.keepMemory()
	ros.Serve(h.Admin, "enable", n.enable)
	h.Trigger("write_recording", n.writeRecording)
	if cfg.Feedback.StartEnabled {
		h.Log(ros.Info, "driving a %s at %g Hz", cfg.RobotType, cfg.Feedback.Rate)
	} else {
		h.Log(ros.Info, "ready to drive a %s at %g Hz: call the enable service, or set start_enabled", cfg.RobotType, cfg.Feedback.Rate)
	}
	return n, nil
}

func (n *feedbackNode) Step() time.Duration {
	now := n.Now()
	command, state := n.feedback.Step(now)
	if command != nil {
		stamp := now
		if state != nil {
			stamp = state.Stamp
		}
		n.publishCommand(stamp, command)
	}
	if state != nil {
		n.publishState(state)
	}
	n.watchClock(now)
	return n.Until(n.feedback.Next(now))
}

func (n *feedbackNode) publishCommand(stamp float64, command *robots.Command) {
	frame := n.feedback.Sensors.Frame()
	n.outlet.Send(header(stamp, frame), command)
	if n.forces != nil && n.forces.due() {
		n.Report(n.forces.drawForces(frame, command))
	}
}

func (n *feedbackNode) publishState(state *wire.FeedbackState) {
	writeFeedbackState(&n.states.Message, state)
	n.states.Message.Header.FrameID, n.states.Message.Period = n.feedback.Sensors.Frame(), n.feedback.Period
	n.Report(n.states.Publish())
	if n.estimates != nil && len(state.State) > 0 {
		n.estimates.publish(&state.Estimate)
	}
	n.status.takeState(state, n.feedback.Sensors.Frame())
	if state.Mode.AppliesPolicy() || state.Mode == wire.Fallback {
		n.following.Store(state.Planner)
	} else {
		n.following.Store(0)
	}
}

func (n *feedbackNode) AdminStep() {
	report := n.health()
	n.diagnostics.update(report)
	if report.Mode != n.mode && report.Mode != wire.Coasting { // which has its warning
		n.mode = report.Mode
		n.Log(ros.Info, "mode: %v", report.Mode)
	}
	n.takeSharedParameters()
	if n.mounts != nil {
		n.mounts.update()
	}
	n.saveRecording()
}

func (n *feedbackNode) Stop() {
	if command := n.feedback.Stop(); command != nil {
		n.publishCommand(n.Now(), command)
		n.link.Flush()
	}
	n.saveRecording()
}

func (n *feedbackNode) Set(changes map[string]any) error {
	cfg, err := n.config.With(changes)
	if err != nil {
		return err
	}
	return n.swap(cfg)
}

func (n *feedbackNode) swap(cfg *settings.Config) error {
	if len(cfg.Values.Changed(n.config.Values)) == 0 {
		return nil
	}
	err := n.Call(func() error {
		n.feedback.Swap(cfg)
		return nil
	})
	if err == nil {
		n.adopt(cfg)
	}
	return err
}

func (n *feedbackNode) takeSharedParameters() {
	values, changed := n.shared.choose(n.following.Load())
	if !changed {
		return
	}
	cfg, err := n.config.WithShared(values)
	if err == nil {
		err = n.swap(cfg)
	}
	if err != nil {
		n.Log(ros.Error, "cannot take the planner's parameters: %v", err)
	}
	n.Announce()
}

func (n *feedbackNode) enable(request *msg.SetBool) msg.Outcome {
	text := "disabled"
	if request.Data {
		text = "enabled"
	}
	return host.Outcome(text, n.Call(func() error {
		if err := n.feedback.Objection(); err != nil && request.Data {
			return err
		}
		if state := n.feedback.Enable(n.Now(), request.Data); state != nil {
			n.publishState(state)
		}
		return nil
	}))
}

// collectRecording writes the recording that the control loop has set aside, if there is one.
func (n *feedbackNode) collectRecording() (string, error) {
	path, err := n.feedback.WriteRecording()
	if path != "" && err == nil {
		n.Log(ros.Info, "wrote the flight recording %s", path)
	}
	return path, err
}

func (n *feedbackNode) saveRecording() {
	if _, err := n.collectRecording(); err != nil {
		n.Log(ros.Warning, "%v", err)
	}
}

func (n *feedbackNode) writeRecording() (string, error) {
	if n.config.Feedback.RecorderSize == 0 {
		return "", errors.New("the recorder is off: recorder.size is 0")
	}
	n.feedback.RequestRecording()
	for deadline := time.Now().Add(3 * time.Second); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if path, err := n.collectRecording(); path != "" || err != nil {
			return path, err
		}
	}
	return "", errors.New("the feedback loop is not ticking; the recording will be written when it does")
}
