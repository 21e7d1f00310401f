//go:build ros

package nodes

import (
	"math/rand/v2"
	"time"

	"github.com/fmppi/fmppi/internal/loop/planning"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/host"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// Planner runs the planner node until it is interrupted, and returns the exit status: 0, 1 for a failure,
// or 2 for bad input. The arguments are those of the command line, after the program's name.
func Planner(args []string) int { return host.Run("planner", args, startPlanner) }

type plannerNode struct {
	node
	shared *ros.Publisher[msg.SharedParameters] // the admin loop's
	memory plannerMemory
	// lookout is nil for a robot without sight.
	lookout *lookout

	planner  *planning.Loop
	settings settings.PlannerNode
	sequence orderSequence
	policies *ros.Publisher[msg.Policy]
	markers  *markers // nil for a robot with no place in the world
}

func startPlanner(h *host.Host) (host.Body, error) {
	cfg, err := settings.Load(h.Input, h.Identity)
	if err != nil {
		return nil, err
	}
	setup, nodeSettings, err := prepare(cfg)
	if err != nil {
		return nil, err
	}
	id := rand.Uint64() | 1
	planner := planning.New(setup, id)
	n := &plannerNode{
		node: newNode(h, cfg, planner, planner.Sensors), planner: planner, settings: nodeSettings,
		policies: ros.Advertise[msg.Policy](h.Node, "policy", stream),
		shared:   ros.Advertise[msg.SharedParameters](h.Node, "shared_parameters", latched),
	}
	n.shared.Message.Planner = id

	var state wire.FeedbackState
	ros.Subscribe(h.Control, "feedback/state", backlog, func(m *msg.FeedbackState) {
		readFeedbackState(&state, m)
		planner.FeedbackState(h.Now(), &state)
	})
	n.takeOrders()
	n.connectMemory()
	if cfg.Link.Sensors().Odometry {
		n.markers = newMarkers(h)
		for _, topic := range []string{dynamicTopic, staticTopic} {
			listenToTF(h, topic, &planner.Orders.Frames, func() {})
		}
	}
	n.lookOut()
	h.Report(h.Admin.Post(n.shareParameters))
	backend, _ := planner.Solver().Backend()
	h.Log(ros.Info, "planning for a %s at %g Hz: %d samples of %d steps on the %s back end",
		cfg.RobotType, cfg.Planner.Rate, cfg.Solver.Samples, cfg.Solver.Horizon, backend)
	return n, nil
}

func prepare(cfg *settings.Config) (setup *planning.Setup, nodeSettings settings.PlannerNode, err error) {
	if err = cfg.Values.Decode(&nodeSettings); err == nil {
		setup, err = planning.Prepare(cfg)
	}
	return setup, nodeSettings, err
}

func (n *plannerNode) Step() time.Duration {
	now := n.Now()
	n.watchClock(now)
	n.stepSequence()
	if policy := n.planner.Step(now); policy != nil {
		writePolicy(&n.policies.Message, policy)
		n.Report(n.policies.Publish())
		if n.markers != nil && n.markers.due() {
			n.Report(n.markers.drawPlan(n.planner, policy, n.settings.MarkerSamples))
		}
	}
	n.bequeath()
	return n.Until(n.planner.Next(now))
}

// lookOut subscribes to clouds and grids, once the robot asks for them.
func (n *plannerNode) lookOut() {
	if n.lookout == nil && n.config.Model.Sight != nil {
		n.lookout = newLookout(n.Host, n.planner.NewMapper())
	}
}

func (n *plannerNode) AdminStep() {
	if n.lookout != nil {
		n.lookout.update()
	}
	n.diagnostics.update(n.health())
}

func (n *plannerNode) Stop() {}

// Set compiles here, on the admin loop, while the control loop goes on with the solver that it has.
func (n *plannerNode) Set(changes map[string]any) error {
	cfg, err := n.config.With(changes)
	if err != nil || len(cfg.Values.Changed(n.config.Values)) == 0 {
		return err
	}
	setup, nodeSettings, err := prepare(cfg)
	if err != nil {
		return err
	}
	if err := n.Call(func() error {
		n.planner.Swap(setup)
		n.settings = nodeSettings
		return nil
	}); err != nil {
		return err
	}
	n.adopt(cfg)
	n.lookOut()
	n.shareParameters()
	return nil
}

func (n *plannerNode) shareParameters() {
	if values := n.config.Shared(); values != n.shared.Message.Values {
		n.shared.Message.Values = values
		n.Report(n.shared.Publish())
	}
}
