//go:build ros

package nodes

import (
	"time"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/control"
	"github.com/fmppi/fmppi/internal/ros"
	"github.com/fmppi/fmppi/internal/ros/msg"
	"github.com/fmppi/fmppi/nodes/internal/host"
)

// loop is what control.Planner and control.Feedback have in common.
type loop interface {
	Odometry(now float64, odometry *control.Odometry)
	JointState(now float64, joints *control.JointState)
	State(now float64, state []float64)
	WatchClock(now, steady float64)
	Diagnostics() control.Diagnostics
}

// The qualities of service. A best-effort subscription connects to any publisher, and a reliable
// publisher to any subscription.
var (
	// measurements queue up while the planner solves: spikes are told from motion by their neighbours.
	measurements = ros.QoS{BestEffort: true, Depth: 16}
	newest       = ros.QoS{BestEffort: true}
	reliable     = ros.QoS{}
	// stream keeps a few, so that a recorder that is briefly behind loses none.
	stream  = ros.QoS{Depth: 16}
	latched = ros.QoS{Latched: true}
)

// node is the part that the planner and the feedback node share.
type node struct {
	*host.Host
	loop loop

	// The admin loop's.
	config      *control.Config
	diagnostics *diagnostics

	// The control loop's.
	started, watched time.Time
}

func newNode(h *host.Host, cfg *control.Config, l loop) node {
	h.Warn(cfg.Warnings)
	subscribeToMeasurements(h, cfg.Model.Wiring, l)
	return node{Host: h, loop: l, config: cfg, diagnostics: newDiagnostics(h, cfg.RobotType), started: time.Now()}
}

func subscribeToMeasurements(h *host.Host, wiring robots.Wiring, l loop) {
	if wiring == robots.Vectors {
		ros.Subscribe(h.Control, "state", measurements, func(m *msg.Float64MultiArray) { l.State(h.Now(), m.Data) })
		return
	}
	if wiring == robots.Legs {
		var joints control.JointState
		ros.Subscribe(h.Control, "joint_states", measurements, func(m *msg.JointState) {
			readJointState(&joints, m)
			l.JointState(h.Now(), &joints)
		})
	}
	var odometry control.Odometry
	ros.Subscribe(h.Control, "odometry", measurements, func(m *msg.Odometry) {
		readOdometry(&odometry, m)
		l.Odometry(h.Now(), &odometry)
	})
}

// watchClock shows the loop a steady clock, by which it can tell that its own is silent.
func (n *node) watchClock(now float64) {
	if steady := time.Now(); steady.Sub(n.watched) >= host.TendPeriod {
		n.watched = steady
		n.loop.WatchClock(now, steady.Sub(n.started).Seconds())
	}
}

func (n *node) health() control.Diagnostics { return n.loop.Diagnostics() }

func (n *node) Values() config.Values { return n.config.Values }

// adopt notes a configuration that the control loop has taken, and logs its warnings.
func (n *node) adopt(cfg *control.Config) {
	n.Warn(cfg.Warnings)
	n.config = cfg
}
