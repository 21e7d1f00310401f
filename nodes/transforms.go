//go:build ros

package nodes

import (
	"github.com/fmppi/fmppi/internal/link"
	"github.com/fmppi/fmppi/internal/loop/frames"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
	"github.com/fmppi/fmppi/nodes/internal/host"
	"github.com/fmppi/fmppi/nodes/internal/ros"
)

// TF's two topics, with the depths that tf2 gives them.
const dynamicTopic, staticTopic, transformDepth = "/tf", "/tf_static", 100

// listenToTF fills a tree from one of TF's topics, on the admin loop, and calls changed after each message.
func listenToTF(h *host.Host, topic string, tree *frames.Tree, changed func()) {
	if !ros.Installed(&msg.Transforms{}) {
		h.Warn("tf2_msgs is not installed, so " + topic + " is not read")
		return
	}
	static := topic == staticTopic
	ros.Subscribe(h.Admin, topic, ros.QoS{Depth: transformDepth, Latched: static, BestEffort: !static}, func(m *msg.Transforms) {
		for i := range m.Transforms {
			t := &m.Transforms[i]
			pose := frames.Transform{Position: t.Transform.Translation.Array(), Attitude: t.Transform.Rotation.Array()}
			h.Report(tree.AddAt(t.Header.FrameID, t.ChildFrameID, pose, static, t.Header.Stamp.Seconds()))
		}
		changed()
	})
}

// mountFinder looks the sensors' frames up in /tf_static. It belongs to the admin loop.
type mountFinder struct {
	host      *host.Host
	sensors   *sensing.Sensors
	bodyFrame string
	tree      frames.Tree
	// heard says that there is a tree, and stale that it or the names have changed since the last search.
	heard, stale  bool
	odometry, imu string
	readNames     func() error
}

func newMountFinder(h *host.Host, sensors *sensing.Sensors, bodyFrame string) *mountFinder {
	f := &mountFinder{host: h, sensors: sensors, bodyFrame: bodyFrame}
	f.readNames = func() error {
		odometry, imu := sensors.SensorFrames()
		f.stale, f.odometry, f.imu = f.stale || odometry != f.odometry || imu != f.imu, odometry, imu
		return nil
	}
	listenToTF(h, staticTopic, &f.tree, func() { f.heard, f.stale = true, true })
	return f
}

func (f *mountFinder) update() {
	if !f.heard || f.host.Call(f.readNames) != nil || !f.stale {
		return
	}
	f.stale = false
	odometry, imu := f.tree.Mount(f.odometry, f.bodyFrame), f.tree.Mount(f.imu, f.bodyFrame)
	f.host.Report(f.host.Call(func() error {
		f.sensors.MountFromTF(odometry, imu)
		return nil
	}))
}

// estimatePublisher sends the body's motion on feedback/odometry, and on /tf if that is asked for.
type estimatePublisher struct {
	host       *host.Host
	odometry   *ros.Publisher[msg.Odometry]
	transforms *ros.Publisher[msg.Transforms]
	stamp      float64
}

func newEstimatePublisher(h *host.Host, withTF bool) *estimatePublisher {
	p := &estimatePublisher{host: h, odometry: ros.Advertise[msg.Odometry](h.Node, "feedback/odometry", stream)}
	if withTF {
		p.transforms = ros.Advertise[msg.Transforms](h.Node, dynamicTopic, ros.QoS{Depth: transformDepth})
		p.transforms.Message.Transforms = make([]msg.TransformStamped, 1)
	}
	return p
}

// publish sends each stamp once, since TF warns of repeats.
func (p *estimatePublisher) publish(estimate *sensing.Odometry) {
	if estimate.Stamp == p.stamp {
		return
	}
	p.stamp = estimate.Stamp
	m := &p.odometry.Message
	m.Header, m.ChildFrameID = header(estimate.Stamp, estimate.Frame), estimate.ChildFrame
	m.Pose.Pose, m.Twist.Twist = link.WriteOdometry(estimate)
	if p.odometry.Heard() {
		p.host.Report(p.odometry.Publish())
	}
	if p.transforms != nil && estimate.Frame != "" && estimate.ChildFrame != "" {
		pose := msg.Transform{Translation: m.Pose.Pose.Position, Rotation: m.Pose.Pose.Orientation}
		p.transforms.Message.Transforms[0] = msg.TransformStamped{Header: m.Header, ChildFrameID: m.ChildFrameID, Transform: pose}
		p.host.Report(p.transforms.Publish())
	}
}
