//go:build ros

package nodes

import (
	"errors"
	"sync/atomic"
	"time"

	"github.com/fmppi/fmppi/internal/control"
	"github.com/fmppi/fmppi/internal/ros"
	"github.com/fmppi/fmppi/internal/ros/msg"
	"github.com/fmppi/fmppi/nodes/internal/host"
)

// Feedback runs the feedback node until it is interrupted, and then sends the safe command.
// Its arguments and result are as for [Planner].
func Feedback(args []string) int { return host.Run("feedback", args, startFeedback) }

type feedbackNode struct {
	node

	// The admin loop's.
	offers offers
	mode   control.Mode

	// following is the planner whose policies are being applied, or 0.
	following atomic.Uint64

	// The control loop's.
	feedback *control.Feedback
	period   float64
	commands *commands
	states   *ros.Publisher[msg.FeedbackState]
}

func startFeedback(h *host.Host) (host.Body, error) {
	cfg, err := control.Load(h.Input, h.Identity)
	if err != nil {
		return nil, err
	}
	var settings control.FeedbackNodeSettings
	if err := cfg.Values.Decode(&settings); err != nil {
		return nil, err
	}
	feedback := control.NewFeedback(cfg)
	feedback.StartRecorder()
	n := &feedbackNode{
		node: newNode(h, cfg, feedback), feedback: feedback, period: 1 / cfg.Feedback.Rate,
		commands: newCommands(h, cfg.Model, settings.JointTopics),
		states:   ros.Advertise[msg.FeedbackState](h.Node, "feedback/state", stream),
	}

	var policy control.Policy
	ros.Subscribe(h.Control, "policy", ros.QoS{BestEffort: true, Depth: 4}, func(m *msg.Policy) {
		readPolicy(&policy, m)
		feedback.Policy(h.Now(), &policy)
	})
	ros.Subscribe(h.Admin, "shared_parameters", ros.QoS{Latched: true, Depth: maxOffers}, func(m *msg.SharedParameters) {
		n.offers.add(*m)
		n.takeSharedParameters()
	})
	n.keepObstacles()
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
		n.commands.send(header(stamp, n.feedback.Frame()), command)
	}
	if state != nil {
		n.tell(state)
	}
	n.watchClock(now)
	return n.Until(n.feedback.Next(now))
}

func (n *feedbackNode) tell(state *control.FeedbackState) {
	writeFeedbackState(&n.states.Message, state)
	n.states.Message.Header.FrameID, n.states.Message.Period = n.feedback.Frame(), n.period
	n.Report(n.states.Publish())
	if state.Mode == control.Tracking || state.Mode == control.Coasting {
		n.following.Store(state.Planner)
	} else {
		n.following.Store(0)
	}
}

func (n *feedbackNode) Tend() {
	news := n.health()
	n.diagnostics.tend(news)
	if news.Mode != n.mode && news.Mode != control.Coasting { // which has its warning
		n.mode = news.Mode
		n.Log(ros.Info, "mode: %v", news.Mode)
	}
	n.takeSharedParameters()
	n.saveRecording()
}

func (n *feedbackNode) Stop() {
	if command := n.feedback.Stop(); command != nil {
		n.commands.send(header(n.Now(), n.feedback.Frame()), command)
		n.commands.flush()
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

func (n *feedbackNode) swap(cfg *control.Config) error {
	if len(cfg.Values.Changed(n.config.Values)) == 0 {
		return nil
	}
	err := n.Call(func() error {
		n.feedback.Swap(cfg)
		n.period = 1 / cfg.Feedback.Rate
		return nil
	})
	if err == nil {
		n.adopt(cfg)
	}
	return err
}

func (n *feedbackNode) takeSharedParameters() {
	values, changed := n.offers.choose(n.following.Load())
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
		n.feedback.Enable(n.Now(), request.Data)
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
