//go:build ros

package nodes

import (
	"sync/atomic"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/internal/loop/orders"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// A planner that restarts gets back what it knew from the feedback node, which latches a copy of each message.

var (
	keptParts = ros.QoS{Latched: true, Depth: wire.PathParts}
	// keptObstacles has a few, in case the planner refused the last for its frame.
	keptObstacles = ros.QoS{Latched: true, Depth: 4}
)

// plannerMemory is the planner's end.
type plannerMemory struct {
	memories *ros.Publisher[msg.PlannerMemory]
	parts    *ros.Publisher[msg.PathPart]
	// inherited is the loop's, for the admin loop.
	inherited atomic.Bool
}

func (n *plannerNode) connectMemory() {
	n.memory.memories = ros.Advertise[msg.PlannerMemory](n.Node, "planner/memory", latched)
	n.memory.parts = ros.Advertise[msg.PathPart](n.Node, "planner/path", keptParts)
	ros.Subscribe(n.Admin, "feedback/memory", latched, func(m *msg.PlannerMemory) {
		if !n.memory.inherited.Load() {
			n.inherit(readMemory(m))
		}
	})
	ros.Subscribe(n.Admin, "feedback/path", keptParts, func(m *msg.PathPart) {
		if !n.memory.inherited.Load() {
			part := wire.PathPart(*m)
			n.Report(n.Call(func() error { n.planner.InheritPathPart(&part); return nil }))
		}
	})
}

func (n *plannerNode) inherit(memory wire.Memory) {
	before := n.config.Values
	changes, err := n.config.Retuned(memory.Tuned)
	if err == nil && len(changes) > 0 {
		err = n.SetParameters(changes)
	}
	if err != nil {
		n.Log(ros.Warning, "cannot take up the parameters that were set on the planner before this one: %v", err)
	} else if len(n.config.Values.Changed(before)) > 0 {
		n.Log(ros.Info, "took up the parameters that were set on the planner before this one")
	}
	n.Report(n.Call(func() error { n.planner.InheritMemory(&memory); return nil }))
}

// bequeath runs on the control loop.
func (n *plannerNode) bequeath() {
	n.memory.inherited.Store(n.planner.Inherited())
	memory, part := n.planner.Bequeath()
	if part != nil {
		n.memory.parts.Message = msg.PathPart(*part)
		n.Report(n.memory.parts.Publish())
	}
	if memory != nil {
		writeMemory(&n.memory.memories.Message, memory)
		n.Report(n.memory.memories.Publish())
	}
}

// keepMemory is the feedback node's end.
func (n *feedbackNode) keepMemory() {
	memories := ros.Advertise[msg.PlannerMemory](n.Node, "feedback/memory", latched)
	ros.Subscribe(n.Admin, "planner/memory", ros.QoS{Latched: true, Depth: 16}, func(m *msg.PlannerMemory) {
		memories.Message = *m
		n.Report(memories.Publish())
		n.feedback.KeepsMemory(m.Serial)
		n.status.takeMemory(readMemory(m))
	})
	parts := ros.Advertise[msg.PathPart](n.Node, "feedback/path", keptParts)
	ros.Subscribe(n.Admin, "planner/path", keptParts, func(m *msg.PathPart) {
		parts.Message = *m
		n.Report(parts.Publish())
		n.feedback.KeepsPathPart(m.Serial)
	})
	n.keepObstacles()
}

// keepObstacles listens to the user's own topic, so as to have those that come while there is no planner.
func (n *feedbackNode) keepObstacles() {
	kept := ros.Advertise[msg.Obstacles](n.Node, "feedback/obstacles", keptObstacles)
	var obstacles []robots.Obstacle
	ros.Subscribe(n.Admin, "obstacles", fromUsers, func(m *msg.Obstacles) {
		if len(m.Obstacles) > orders.MaxObstacles {
			return
		}
		if obstacles = readObstacles(obstacles, m); orders.CheckObstacles(obstacles) == nil {
			kept.Message = *m
			n.Report(kept.Publish())
		}
	})
}
