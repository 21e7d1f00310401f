//go:build ros

package nodes

import (
	"time"

	"github.com/fmppi/fmppi/internal/config"
	"github.com/fmppi/fmppi/internal/loop/diagnostics"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/settings"
	"github.com/fmppi/fmppi/nodes/internal/host"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// controlLoop is what a node needs of either loop, besides its sensors.
type controlLoop interface {
	WatchClock(now, steady float64)
	Diagnostics() diagnostics.Report
}

// The qualities of service. A best-effort subscription connects to any publisher, and a reliable
// publisher to any subscription.
var (
	// backlog keeps what comes while the planner solves.
	backlog  = ros.QoS{BestEffort: true, Depth: 16}
	newest   = ros.QoS{BestEffort: true}
	reliable = ros.QoS{}
	// fromUsers is for orders, which come from all kinds of publishers.
	fromUsers = ros.QoS{AnyPublisher: true}
	// trajectories keeps those that come while the admin loop is busy, as each may be a point of one path.
	trajectories = ros.QoS{AnyPublisher: true, Large: true, Depth: 16}
	// stream keeps a few, so that a recorder that is briefly behind loses none.
	stream  = ros.QoS{Depth: 16}
	latched = ros.QoS{Latched: true}
)

// node is the part that the planner and the feedback node share.
type node struct {
	*host.Host
	loop controlLoop
	// link is this node as the robot's link sees it.
	link *host.LinkNode

	// The admin loop's.
	config      *settings.Config
	diagnostics *diagnosticsPublisher

	// The control loop's.
	started, watched time.Time
}

func newNode(h *host.Host, cfg *settings.Config, l controlLoop, sensors *sensing.Sensors) node {
	h.Warn(cfg.Warnings...)
	linkNode := &host.LinkNode{Host: h}
	cfg.Link.Subscribe(linkNode, sensors)
	return node{Host: h, loop: l, link: linkNode, config: cfg, diagnostics: newDiagnosticsPublisher(linkNode, cfg.RobotType), started: time.Now()}
}

// watchClock shows the loop a steady clock, by which it can tell that its own is silent.
func (n *node) watchClock(now float64) {
	if steady := time.Now(); steady.Sub(n.watched) >= host.AdminPeriod {
		n.watched = steady
		n.loop.WatchClock(now, steady.Sub(n.started).Seconds())
	}
}

func (n *node) health() diagnostics.Report { return n.loop.Diagnostics() }

func (n *node) Values() config.Values { return n.config.Values }

// adopt notes a configuration that the control loop has taken, and logs its warnings.
func (n *node) adopt(cfg *settings.Config) {
	n.Warn(cfg.Warnings...)
	n.config = cfg
}
