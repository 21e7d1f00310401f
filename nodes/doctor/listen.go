//go:build ros

package main

import (
	"slices"

	"github.com/fmppi/fmppi/internal/doctor"
	"github.com/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// unobtrusive has no publisher wait or send again for the doctor's sake, and keeps what comes while it is busy.
var unobtrusive = ros.QoS{BestEffort: true, Depth: 1000}

// listen subscribes to a topic. One of a type that cannot be read here gets a stream that says so.
func (w *watcher) listen(wanted graph.Endpoint) {
	s := &doctor.Stream{Since: now(), Unread: true}
	w.seen.Streams[wanted.Topic] = s
	on := func(m msg.Message, qos ros.QoS, receive func()) {
		if m.ROSType() == wanted.Type && ros.Installed(m) {
			s.Unread = false
			w.loop.Subscribe(wanted.Topic, qos, m, receive)
		}
	}
	stamped := func(header *msg.Header) {
		s.Stamped, s.Frame = true, header.FrameID
		s.Samples = append(s.Samples, doctor.Sample{At: now(), Stamp: header.Stamp.Seconds()})
	}

	odometry, pose, imu, joints, clock := new(msg.Odometry), new(msg.PoseStamped), new(msg.Imu), new(msg.JointState), new(msg.Clock)
	on(odometry, unobtrusive, func() { stamped(&odometry.Header); s.ChildFrame = odometry.ChildFrameID })
	on(pose, unobtrusive, func() { stamped(&pose.Header) })
	on(imu, unobtrusive, func() { stamped(&imu.Header) })
	on(joints, unobtrusive, func() { stamped(&joints.Header); s.AddJoints(joints.Name) })
	on(clock, unobtrusive, func() { stamped(&msg.Header{Stamp: clock.Clock}) })
	for _, m := range []msg.Message{new(msg.Float64MultiArray), new(msg.LowState), new(msg.AutopilotState)} {
		on(m, unobtrusive, func() { s.Samples = append(s.Samples, doctor.Sample{At: now()}) })
	}

	diagnostics, transforms := new(msg.DiagnosticArray), new(msg.Transforms)
	on(diagnostics, ros.QoS{Depth: unobtrusive.Depth}, func() { w.takeDiagnostics(diagnostics) })
	on(transforms, ros.QoS{Depth: unobtrusive.Depth, BestEffort: wanted.BestEffort, Latched: wanted.Latched}, func() { w.takeTransforms(transforms, wanted.Latched) })
}

func (w *watcher) takeDiagnostics(m *msg.DiagnosticArray) {
	for _, status := range m.Status {
		if w.readers[status.Name] != nil {
			report := doctor.Report{At: now(), Stamp: m.Header.Stamp.Seconds(), Values: slices.Clone(status.Values)}
			w.seen.Reports[status.Name] = append(w.seen.Reports[status.Name], report)
		}
	}
}

// takeTransforms drops those that the nodes drop.
func (w *watcher) takeTransforms(m *msg.Transforms, static bool) {
	for _, t := range m.Transforms {
		pose := frames.Transform{Position: t.Transform.Translation.Array(), Attitude: t.Transform.Rotation.Array()}
		if w.seen.Frames.Add(t.Header.FrameID, t.ChildFrameID, pose, static) == nil && static {
			_ = w.seen.StaticFrames.Add(t.Header.FrameID, t.ChildFrameID, pose, static)
		}
	}
}
