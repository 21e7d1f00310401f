package link

import (
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
)

// OdometryTopic is the usual name of a robot's nav_msgs/Odometry.
const OdometryTopic = "odometry"

// SubscribeToOdometry passes a topic of nav_msgs/Odometry to the sensors, which check it.
func SubscribeToOdometry(node Node, topic string, sensors *sensing.Sensors) {
	var odometry sensing.Odometry
	Subscribe(node, topic, SensorData, func(m *msg.Odometry) {
		pose, twist := &m.Pose.Pose, &m.Twist.Twist
		odometry = sensing.Odometry{
			Stamp: m.Header.Stamp.Seconds(), Frame: m.Header.FrameID, ChildFrame: m.ChildFrameID,
			Position: pose.Position.Array(), Orientation: pose.Orientation.Array(),
			Linear: twist.Linear.Array(), Angular: twist.Angular.Array(),
		}
		sensors.Odometry(node.Now(), &odometry)
	})
}

// AdvertiseOdometry returns a function that publishes odometry under a stamp.
func AdvertiseOdometry(node Node, topic string, qos QoS) func(msg.Time, *sensing.Odometry) {
	p := Advertise[msg.Odometry](node, topic, qos)
	return func(stamp msg.Time, o *sensing.Odometry) {
		m := &p.Message
		m.Header, m.ChildFrameID = msg.Header{Stamp: stamp, FrameID: o.Frame}, o.ChildFrame
		m.Pose.Pose = msg.Pose{Position: msg.NewVector3(o.Position), Orientation: msg.NewQuaternion(o.Orientation)}
		m.Twist.Twist = msg.Twist{Linear: msg.NewVector3(o.Linear), Angular: msg.NewVector3(o.Angular)}
		p.Publish()
	}
}
