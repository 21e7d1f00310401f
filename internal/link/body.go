package link

import (
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/msg"
)

// The usual names of the topics that describe a robot's body.
const OdometryTopic, PoseTopic, ImuTopic = "odometry", "pose", "imu"

// BodyTopics are a link's own names for two of those. Without a name for the IMU, that topic is not read.
type BodyTopics struct{ Odometry, Imu string }

var usualTopics = BodyTopics{OdometryTopic, ImuTopic}

// SubscribeToBody is BodyTopics.Subscribe under the usual names.
func SubscribeToBody(node Node, sensors *sensing.Sensors) { usualTopics.Subscribe(node, sensors) }

// Subscribe passes those of the topics that the sensors listen to on to them, which check the messages.
func (names BodyTopics) Subscribe(node Node, sensors *sensing.Sensors) {
	topics := sensors.Topics()
	if topics.Imu && names.Imu != "" {
		qos := SensorData
		qos.Optional = topics.Odometry || topics.Pose
		SubscribeToImu(node, names.Imu, qos, func(m *sensing.Imu) { sensors.Imu(node.Now(), m) })
	}
	if topics.Odometry {
		SubscribeToOdometry(node, names.Odometry, func(m *sensing.Odometry) { sensors.Odometry(node.Now(), m) })
	}
	if topics.Pose {
		var pose sensing.Odometry
		Subscribe(node, PoseTopic, SensorData, func(m *msg.PoseStamped) {
			pose = ReadOdometry(&m.Header, "", &m.Pose, &msg.Twist{})
			sensors.Pose(node.Now(), &pose)
		})
	}
}

// SubscribeToOdometry passes on a topic of nav_msgs/Odometry.
func SubscribeToOdometry(node Node, topic string, receive func(*sensing.Odometry)) {
	var odometry sensing.Odometry
	Subscribe(node, topic, SensorData, func(m *msg.Odometry) {
		odometry = ReadOdometry(&m.Header, m.ChildFrameID, &m.Pose.Pose, &m.Twist.Twist)
		receive(&odometry)
	})
}

// SubscribeToImu passes on a topic of sensor_msgs/Imu.
func SubscribeToImu(node Node, topic string, qos QoS, receive func(*sensing.Imu)) {
	var imu sensing.Imu
	Subscribe(node, topic, qos, func(m *msg.Imu) {
		imu = sensing.Imu{Stamp: m.Header.Stamp.Seconds(), Frame: m.Header.FrameID, Force: m.LinearAcceleration.Array(), Rate: m.AngularVelocity.Array()}
		receive(&imu)
	})
}

// ReadOdometry joins the parts of a message.
func ReadOdometry(header *msg.Header, childFrame string, pose *msg.Pose, twist *msg.Twist) sensing.Odometry {
	return sensing.Odometry{
		Stamp: header.Stamp.Seconds(), Frame: header.FrameID, ChildFrame: childFrame,
		Position: pose.Position.Array(), Orientation: pose.Orientation.Array(), Linear: twist.Linear.Array(), Angular: twist.Angular.Array(),
	}
}

// WriteOdometry returns the pose and the twist for a message.
func WriteOdometry(o *sensing.Odometry) (msg.Pose, msg.Twist) {
	return msg.Pose{Position: msg.NewVector3(o.Position), Orientation: msg.NewQuaternion(o.Orientation)},
		msg.Twist{Linear: msg.NewVector3(o.Linear), Angular: msg.NewVector3(o.Angular)}
}

// AdvertiseOdometry returns a function that publishes odometry under a stamp.
func AdvertiseOdometry(node Node, topic string, qos QoS) func(msg.Time, *sensing.Odometry) {
	p := Advertise[msg.Odometry](node, topic, qos)
	return func(stamp msg.Time, o *sensing.Odometry) {
		m := &p.Message
		m.Header, m.ChildFrameID = msg.Header{Stamp: stamp, FrameID: o.Frame}, o.ChildFrame
		m.Pose.Pose, m.Twist.Twist = WriteOdometry(o)
		p.Publish()
	}
}

// SimulateBody is BodyTopics.Simulate under the usual names.
func SimulateBody(node Node, topics sensing.Topics) SendReading {
	return usualTopics.Simulate(node, topics)
}

// Simulate is the robot's end of some of the topics. A message that has an earlier stamp of its own keeps that.
func (names BodyTopics) Simulate(node Node, topics sensing.Topics) SendReading {
	var sendOdometry func(msg.Time, *sensing.Odometry)
	var poses *Publisher[msg.PoseStamped]
	var samples *Publisher[msg.Imu]
	if topics.Odometry {
		sendOdometry = AdvertiseOdometry(node, names.Odometry, Reliable)
	}
	if topics.Pose {
		poses = Advertise[msg.PoseStamped](node, PoseTopic, Reliable)
	}
	if topics.Imu {
		samples = Advertise[msg.Imu](node, names.Imu, Reliable)
		samples.Message.OrientationCovariance[0] = -1 // which says that there is no orientation
	}
	return func(now msg.Time, reading *sensing.Reading) {
		if imu := &reading.Imu; samples != nil && reading.HasImu {
			m := &samples.Message
			m.Header = msg.Header{Stamp: stampOf(imu.Stamp, now), FrameID: imu.Frame}
			m.LinearAcceleration, m.AngularVelocity = msg.NewVector3(imu.Force), msg.NewVector3(imu.Rate)
			samples.Publish()
		}
		switch o := &reading.Odometry; {
		case reading.NoOdometry:
		case sendOdometry != nil:
			sendOdometry(stampOf(o.Stamp, now), o)
		case poses != nil:
			poses.Message.Header = msg.Header{Stamp: stampOf(o.Stamp, now), FrameID: o.Frame}
			poses.Message.Pose, _ = WriteOdometry(o)
			poses.Publish()
		}
	}
}

func stampOf(own float64, now msg.Time) msg.Time {
	if own > 0 && own < now.Seconds() {
		return msg.TimeFromSeconds(own)
	}
	return now
}
