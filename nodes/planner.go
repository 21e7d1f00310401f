//go:build ros

package nodes

import (
	"math/rand/v2"
	"time"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/control"
	"github.com/fmppi/fmppi/internal/ros"
	"github.com/fmppi/fmppi/internal/ros/msg"
	"github.com/fmppi/fmppi/nodes/internal/host"
)

// Planner runs the planner node until it is interrupted, and returns the exit status: 0, 1 for a failure,
// or 2 for bad input. The arguments are those of the command line, after the program's name.
func Planner(args []string) int { return host.Run("planner", args, startPlanner) }

type plannerNode struct {
	node
	shared *ros.Publisher[msg.SharedParameters] // the admin loop's

	planner  *control.Planner
	settings control.PlannerNodeSettings
	policies *ros.Publisher[msg.Policy]
	markers  *markers // nil for a robot with no place in the world
}

func startPlanner(h *host.Host) (host.Body, error) {
	cfg, err := control.Load(h.Input, h.Identity)
	if err != nil {
		return nil, err
	}
	setup, settings, err := prepare(cfg)
	if err != nil {
		return nil, err
	}
	id := rand.Uint64() | 1
	planner := control.NewPlanner(setup, id)
	n := &plannerNode{
		node: newNode(h, cfg, planner), planner: planner, settings: settings,
		policies: ros.Advertise[msg.Policy](h.Node, "policy", stream),
		shared:   ros.Advertise[msg.SharedParameters](h.Node, "shared_parameters", latched),
	}
	n.shared.Message.Planner = id

	var state control.FeedbackState
	ros.Subscribe(h.Control, "feedback/state", measurements, func(m *msg.FeedbackState) {
		readFeedbackState(&state, m)
		planner.FeedbackState(h.Now(), &state)
	})
	n.takeOrders()
	if cfg.Model.Wiring != robots.Vectors {
		n.markers = newMarkers(h)
	}
	h.Report(h.Admin.Post(n.share))
	backend, _ := planner.Solver().Backend()
	h.Log(ros.Info, "planning for a %s at %g Hz: %d samples of %d steps on the %s back end",
		cfg.RobotType, cfg.Planner.Rate, cfg.Solver.Samples, cfg.Solver.Horizon, backend)
	return n, nil
}

func prepare(cfg *control.Config) (setup *control.Setup, settings control.PlannerNodeSettings, err error) {
	if err = cfg.Values.Decode(&settings); err == nil {
		setup, err = control.Prepare(cfg)
	}
	return setup, settings, err
}

func (n *plannerNode) Step() time.Duration {
	now := n.Now()
	n.watchClock(now)
	if policy := n.planner.Step(now); policy != nil {
		writePolicy(&n.policies.Message, policy)
		n.Report(n.policies.Publish())
		if n.markers != nil && n.markers.due() {
			n.Report(n.markers.drawPlan(n.planner, policy, n.settings.MarkerSamples))
		}
	}
	return n.Until(n.planner.Next(now))
}

func (n *plannerNode) Tend() { n.diagnostics.tend(n.health()) }

func (n *plannerNode) Stop() {}

// Set compiles here, on the admin loop, while the control loop goes on with the solver that it has.
func (n *plannerNode) Set(changes map[string]any) error {
	cfg, err := n.config.With(changes)
	if err != nil || len(cfg.Values.Changed(n.config.Values)) == 0 {
		return err
	}
	setup, settings, err := prepare(cfg)
	if err != nil {
		return err
	}
	if err := n.Call(func() error {
		n.planner.Swap(setup)
		n.settings = settings
		return nil
	}); err != nil {
		return err
	}
	n.adopt(cfg)
	n.share()
	return nil
}

func (n *plannerNode) share() {
	if values := n.config.Shared(); values != n.shared.Message.Values {
		n.shared.Message.Values = values
		n.Report(n.shared.Publish())
	}
}
