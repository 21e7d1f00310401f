package doctor

import (
	"maps"
	"path"
	"slices"
	"strconv"

	"github.com/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/internal/loop/diagnostics"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/msg"
)

const (
	began, watched = 1.7e9, 5.0

	odometryType = "nav_msgs/msg/Odometry"
	poseType     = "geometry_msgs/msg/PoseStamped"
	jointsType   = "sensor_msgs/msg/JointState"
	arrayType    = "std_msgs/msg/Float64MultiArray"
	planner      = "/planner"
	feedback     = "/feedback"
)

// system is an observation that a test builds up, and then spoils.
type system struct{ *Observation }

// newSystem is a sound multirotor on hardware, whose driver is the node /robot.
func newSystem() system {
	s := system{NewObservation(Options{Seconds: DefaultSeconds}, []string{"ROS_DOMAIN_ID=7"}, began)}
	s.Now = began + watched
	s.addController("/")
	s.publish("/robot", "/odometry", odometryType)
	s.subscribe("/robot", "/command/rotor_speeds", arrayType)
	s.send("/odometry", 200, 0.002)
	return s
}

func (s system) addController(namespace string) {
	in := func(name string) string { return path.Join(namespace, name) }
	p, f := in(planner), in(feedback)
	for node, stats := range map[string]diagnostics.Stats{
		p: {Mode: wire.Tracking, Rate: 50, OdometryRate: 200, Backend: "avx2", SolveTime: 0.001},
		f: {Mode: wire.Tracking, Rate: 200, OdometryRate: 200, PolicyRate: 50},
	} {
		for second := range int(watched) {
			r := Report{At: began + 0.5 + float64(second), Stamp: began + 0.5 + float64(second)}
			for _, value := range (diagnostics.Report{Stats: stats}).Values() {
				r.Values = append(r.Values, msg.KeyValue(value))
			}
			s.Reports[node] = append(s.Reports[node], r)
		}
		s.Parameters[node] = map[string]any{
			"robot.type": "quadrotor", "robot.mass": 1.3, "state.source": "odometry", "state.body_frame": "base_link", "use_sim_time": false,
			"odometry.max_latency": 0.11, "odometry.timeout": 0.5, "rate": stats.Rate,
		}
		s.port(node, diagnostics.InputPrefix, "odometry", in("odometry"), odometryType)
	}
	s.Parameters[p]["solver.samples"] = int64(1000)
	s.publish(p, in("policy"), policyType)
	s.subscribe(f, in("policy"), policyType)
	s.publish(f, in("feedback/state"), stateType)
	s.subscribe(p, in("feedback/state"), stateType)
	s.subscribe(p, in("command/pose"), poseType)
	s.publish(f, in("feedback/odometry"), odometryType)
	s.port(f, diagnostics.OptionalInputPrefix, "imu", in("imu"), imuType)
	s.port(f, diagnostics.OutputPrefix, "command/rotor_speeds", in("command/rotor_speeds"), arrayType)
}

func (s system) port(node, prefix, name, topic, rosType string) {
	s.show(node, prefix+name, topic)
	output := prefix == diagnostics.OutputPrefix
	s.Graph = append(s.Graph, graph.Endpoint{Node: node, Topic: topic, Type: rosType, Publishes: output, QoS: graph.QoS{BestEffort: !output}})
}

func (s system) publish(node, topic, rosType string) *graph.Endpoint {
	e := s.subscribe(node, topic, rosType)
	e.Publishes = true
	return e
}

func (s system) subscribe(node, topic, rosType string) *graph.Endpoint {
	s.Graph = append(s.Graph, graph.Endpoint{Node: node, Topic: topic, Type: rosType})
	return &s.Graph[len(s.Graph)-1]
}

// drop takes a node's endpoints on some topics out of the graph, or all of them.
func (s system) drop(node string, topics ...string) {
	s.Graph = s.Graph.Where(func(e graph.Endpoint) bool {
		return e.Node != node || topics != nil && !slices.Contains(topics, e.Topic)
	})
}

// send fills a topic's stream with messages at a rate, whose stamps have an age.
func (s system) send(topic string, rate, age float64) *Stream {
	stream := &Stream{Since: began, Stamped: true, Frame: "odom"}
	for i := range int(watched * rate) {
		at := began + float64(i+1)/rate
		stream.Samples = append(stream.Samples, Sample{At: at, Stamp: at - age})
	}
	s.Streams[topic] = stream
	return stream
}

// show puts an entry into all of a node's reports.
func (s system) show(node, key, value string) { s.showFrom(0, node, key, value) }

func (s system) showFrom(first int, node, key, value string) {
	for i := first; i < len(s.Reports[node]); i++ {
		values := &s.Reports[node][i].Values
		*values = append(slices.DeleteFunc(*values, func(v msg.KeyValue) bool { return v.Key == key }), msg.KeyValue{Key: key, Value: value})
	}
}

func (s system) warn(node string, some ...faults.Fault) {
	for _, f := range some {
		s.show(node, diagnostics.WarningPrefix+f.Name(), f.Warning("it", 1, 2, 3).Text)
	}
}

// recur has a fault come up between any two reports, and be on show only in the last.
func (s system) recur(node string, f faults.Fault) {
	for i := range s.Reports[node] {
		s.showFrom(i, node, diagnostics.CountPrefix+f.Name(), strconv.Itoa(i))
	}
	s.showFrom(len(s.Reports[node])-1, node, diagnostics.WarningPrefix+f.Name(), "again")
}

func (s system) set(values map[string]any) {
	maps.Copy(s.Parameters[planner], values)
	maps.Copy(s.Parameters[feedback], values)
}

// starve has the nodes show all that follows from a lack of odometry.
func (s system) starve() {
	s.Streams["/odometry"].Samples = nil
	s.warn(planner, faults.OdometryMissing)
	s.warn(feedback, faults.OdometryMissing, faults.PolicyMissing)
	s.show(feedback, "mode", "waiting")
}

// simulate puts the nodes and the odometry on a /clock that began with the watch.
func (s system) simulate() {
	s.set(map[string]any{"use_sim_time": true})
	s.publish("/robot", clockTopic, clockType)
	s.send(clockTopic, 1000, began)
	s.send("/odometry", 200, began+0.002)
}

func (s system) addImu(rate, age float64) {
	s.publish("/robot", "/imu", imuType)
	s.send("/imu", rate, age).Frame = "base_link"
}

func (s system) addJoints(rate, age float64, names ...[]string) {
	s.set(map[string]any{"robot.joints": []string{"hip", "knee"}})
	s.port(feedback, diagnostics.InputPrefix, "joint_states", "/joint_states", jointsType)
	s.send("/joint_states", rate, age).Joints = names
	for range names {
		s.publish("/robot", "/joint_states", jointsType)
	}
}
