package doctor

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fmppi/fmppi/internal/graph"
	"github.com/fmppi/fmppi/internal/loop/diagnostics"
	"github.com/fmppi/fmppi/internal/loop/faults"
	"github.com/fmppi/fmppi/internal/loop/frames"
)

// verdicts are by the set-up. Each has the names of all findings, then of all notes in brackets, and words of the text.
type verdicts map[string]struct {
	spoil        func(system)
	names, words string
}

func (cases verdicts) check(t *testing.T) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			s := newSystem()
			c.spoil(s)
			result := s.Judge()
			var names []string
			for _, f := range result.Findings {
				names = append(names, f.Name)
			}
			for _, f := range result.Notes {
				names = append(names, "("+f.Name+")")
			}
			text := result.Text()
			if strings.Join(names, " ") != c.names || !strings.Contains(text, c.words) || strings.Contains(text, "%!") || result.Healthy != (len(result.Findings) == 0) {
				t.Errorf("want %q, with the words %q, and got:\n%s", c.names, c.words, text)
			}
		})
	}
}

var legs = []string{"hip", "knee"}

func TestNodes(t *testing.T) {
	verdicts{
		"sound":            {func(system) {}, "", "/odometry  200.0 Hz"},
		"disabled":         {func(s system) { s.show(feedback, "mode", "disabled") }, "(disabled)", "service call /enable"},
		"standing by":      {func(s system) { s.show(feedback, "mode", "standby"); s.warn(feedback, faults.StandingBy) }, "(standing_by)", "standing by: it"},
		"none":             {func(s system) { s.drop(planner); s.drop(feedback) }, "nodes_missing", "ROS_DOMAIN_ID=7. The domain has only /robot"},
		"not in namespace": {func(s system) { s.Namespace = "uav1" }, "nodes_missing", "Pass --namespace /,"},
		"no feedback node": {func(s system) { s.drop(feedback) }, "feedback_missing", "ros2 run fmppi feedback"},
		"no planner":       {func(s system) { s.drop(planner); s.warn(feedback, faults.PlannerLost) }, "planner_missing", ""},
		"a bag is no planner": {func(s system) {
			s.drop(planner)
			s.publish("/player", "/policy", policyType)
		}, "planner_missing", ""},
		"apart": {func(s system) {
			s.addController("/a")
			s.drop(planner)
			s.drop("/a/feedback")
		}, "nodes_apart", "/a/planner and the feedback node /feedback"},
		"two of each":      {func(s system) { s.addController("/") }, "node_twice node_twice", "2 feedback nodes"},
		"frozen":           {func(s system) { s.Reports[planner] = s.Reports[planner][:1] }, "node_silent", planner},
		"a second robot":   {func(s system) { s.addController("/b") }, "robot_missing", "robot_missing in /b"},
		"which is ignored": {func(s system) { s.addController("/b"); s.Namespace = "/" }, "", ""},
		"another mass": {func(s system) {
			s.Parameters[planner]["robot.mass"] = 2.0
			s.warn(feedback, faults.SettingsDiffer)
		}, "parameters_differ", "robot.mass (2.0 and 1.3)."},
		"another robot": {func(s system) {
			s.Parameters[planner]["robot.type"], s.Parameters[planner]["robot.mass"] = "quadruped", 20.0
			s.warn(feedback, faults.PolicyInvalid)
		}, "parameters_differ", "in robot.type (quadruped and quadrotor)."},
		"policies remapped": {func(s system) {
			s.drop(planner, "/policy")
			s.publish(planner, "/plan", policyType)
		}, "remapping_differs", "on /plan, and /feedback listens on /policy"},
		"odometry remapped in one": {func(s system) {
			s.port(feedback, diagnostics.InputPrefix, "odometry", "/odom", odometryType)
		}, "remapping_differs", "/feedback with -r odometry:=/odometry"},
	}.check(t)
}

func TestConnections(t *testing.T) {
	without := func(topic, rosType string) func(system) {
		return func(s system) {
			s.drop("/robot", "/odometry")
			s.publish("/other", topic, rosType)
			s.starve()
		}
	}
	motors := func(node, topic, rosType string, qos graph.QoS) func(system) {
		return func(s system) {
			s.drop("/robot", "/command/rotor_speeds")
			s.port(feedback, diagnostics.OutputPrefix, "command/motor_speed", "/command/motor_speed", "Actuators")
			s.subscribe(node, topic, rosType).QoS = qos
		}
	}
	watchCommands := func(s system) {
		s.port(feedback, diagnostics.OptionalInputPrefix, "command/rotor_speeds", "/command/rotor_speeds", arrayType)
		s.publish("", "/command/rotor_speeds", arrayType)
	}
	verdicts{
		"no odometry":          {without("/sim/ground_truth", odometryType), "input_missing", "Start the driver"},
		"another name":         {without("/odom", odometryType), "input_missing", "both nodes with -r odometry:=/odom."},
		"poses instead":        {without("/mocap", poseType), "input_missing", "state.source: pose and -r pose:=/mocap"},
		"goals are no poses":   {without("/command/pose", poseType), "input_missing", "Start the driver"},
		"a foreign type":       {without("/fmu/vehicle_odometry", "px4"), "input_missing", "the type px4: convert"},
		"another type":         {without("/odometry", "px4"), "wrong_type", "/other publishes px4 on /odometry"},
		"the likeliest first":  {func(s system) { without("/a", odometryType)(s); s.publish("/z", "/z/odom", odometryType) }, "input_missing", ":=/z/odom. Other candidates: /a."},
		"not a second robot's": {func(s system) { without("/b/vio", odometryType)(s); s.addController("/b"); s.Namespace = "/" }, "input_missing", "Start the driver"},
		"no robot":             {func(s system) { s.drop("/robot"); s.starve() }, "robot_missing", "/odometry, and nothing subscribes"},
		"robot elsewhere": {func(s system) {
			without("/x/odometry", odometryType)(s)
			motors("/other", "/x/command/motor_speed", "Actuators", graph.QoS{})(s)
		}, "robot_elsewhere", "namespace:=/x "},
		"an IMU to spare": {func(s system) { s.publish("/camera", "/camera/imu", imuType) }, "(input_unused)", "feedback node with -r imu:=/camera/imu"},
		"an IMU that the poses need": {func(s system) {
			s.set(map[string]any{"state.source": "pose"})
			s.publish("/robot", "/imu/data", imuType)
			s.warn(feedback, faults.MeasurementSlow)
		}, "input_missing", "-r imu:=/imu/data"},
		"Gazebo's IMU": {func(s system) { s.publish("/bridge", "/exact/imu", imuType) }, "", ""},
		"the estimator's own IMU": {func(s system) {
			s.publish("/camera", "/camera/imu", imuType)
			s.subscribe("/robot", "/camera/imu", imuType)
		}, "", ""},
		"volatile static transforms": {func(s system) {
			s.subscribe(planner, "/tf_static", "tf").Latched = true
			s.publish("/robot", "/tf_static", "tf")
		}, "wrong_qos", "durability to transient_local"},
		"best-effort goals": {func(s system) {
			s.subscribe(planner, "/command/pose", poseType).BestEffort = true
			s.publish("/pilot", "/command/pose", poseType).BestEffort = true
		}, "", ""},
		"goals to nobody": {func(s system) { s.publish("/pilot", "/x/command/pose", poseType) }, "(orders_elsewhere)", "-r /x/command/pose:=/command/pose"},

		"the second output":   {motors("/bridge", "/command/motor_speed", "Actuators", graph.QoS{BestEffort: true}), "", ""},
		"only a recorder":     {motors("/rosbag2_recorder", "/command/rotor_speeds", arrayType, graph.QoS{}), "command_unheard", "only shows or records"},
		"motors elsewhere":    {motors("/esc", "/esc/in", arrayType, graph.QoS{}), "command_unheard", "-r command/rotor_speeds:=/esc/in"},
		"the outputs crossed": {motors("/esc", "/command/rotor_speeds", "Actuators", graph.QoS{}), "wrong_type", "or to /command/motor_speed"},
		"a deadline":          {motors("/esc", "/command/rotor_speeds", arrayType, graph.QoS{Deadline: time.Second}), "wrong_qos", "deadline to infinite"},
		"one joint of two": {func(s system) {
			motors("/bridge", "/hip", "Float64", graph.QoS{})(s)
			for _, joint := range legs {
				s.port(feedback, diagnostics.OutputPrefix, joint, "/"+joint, "Float64")
			}
		}, "command_unheard", "subscribes to /knee."},
		"a rival":                {func(s system) { s.publish("/pid", "/command/rotor_speeds", arrayType) }, "command_rival", "/pid also"},
		"an idle, watched rival": {watchCommands, "(command_rival)", "without a ROS 2 node"},
		"one that has sent":      {func(s system) { watchCommands(s); s.warn(feedback, faults.RobotStopped) }, "robot_stopped", "has another publisher"},
	}.check(t)
}

func TestMeasurements(t *testing.T) {
	odometry := func(rate, age float64) func(system) { return func(s system) { s.send("/odometry", rate, age) } }
	verdicts{
		"silent":                {system.starve, "input_silent", "/robot, and no message came"},
		"silent for us":         {odometry(0, 0), "(input_unseen)", ""},
		"rather slow":           {odometry(25, 0), "(input_slow)", "25 Hz"},
		"slow":                  {odometry(10, 0), "input_slow", "10 Hz"},
		"with an IMU":           {func(s system) { odometry(10, 0.2)(s); s.addImu(200, 0) }, "", ""},
		"late":                  {odometry(200, 0.2), "input_late", "200 ms after"},
		"behind":                {odometry(200, 37), "clock_offset", "37 s behind"},
		"ahead":                 {odometry(200, -0.3), "clock_offset", "0.3 s ahead"},
		"on a clock of its own": {func(s system) { odometry(200, 37)(s); s.set(map[string]any{"odometry.max_latency": 0.0}) }, "", ""},
		"only the observer's clock is off": {func(s system) {
			odometry(200, 37)(s)
			for i := range s.Reports[feedback] {
				s.Reports[feedback][i].Stamp -= 37
			}
		}, "", ""},
		"as the node judges": {func(s system) {
			odometry(1, 0)(s)
			s.warn(feedback, faults.MeasurementSlow, faults.OdometryLost)
		}, "measurement_slow", "/odometry comes at 1 Hz"},
		"a stuck stamp": {func(s system) {
			for i := range s.Streams["/odometry"].Samples {
				s.Streams["/odometry"].Samples[i].Stamp = 12
			}
			s.warn(feedback, faults.StampZero, faults.StampRepeated)
		}, "input_unstamped", "the stamp 12,"},
		"a drop-out": {func(s system) {
			s.Streams["/odometry"].Samples = slices.Delete(s.Streams["/odometry"].Samples, 200, 400)
			s.recur(feedback, faults.OdometryLost)
		}, "input_gaps", "silent for 1 s"},
		"a stall of the observer": {func(s system) { s.Streams["/odometry"].Samples = s.Streams["/odometry"].Samples[:600] }, "", ""},
		"two estimators": {func(s system) {
			s.publish("/ekf", "/odometry", odometryType)
			s.warn(feedback, faults.FrameChanged, faults.StampOld)
		}, "two_publishers", "/ekf and /robot"},
		"stamps that leap for a stalled node": {func(s system) { s.warn(feedback, faults.StampFuture) }, "", ""},
		"stamps that do leap": {func(s system) {
			s.Streams["/odometry"].Samples[100].Stamp++
			s.warn(feedback, faults.StampFuture)
		}, "stamp_future", ""},
		"a slow IMU":      {func(s system) { s.addImu(30, 0); s.warn(feedback, faults.ImuLost) }, "input_slow", "/imu comes at 30 Hz"},
		"a silent IMU":    {func(s system) { s.addImu(0, 0) }, "input_silent", "/imu"},
		"slow joints":     {func(s system) { s.addJoints(20, 0, legs) }, "input_slow", "/joint_states"},
		"late joints":     {func(s system) { s.addJoints(500, 0.2, legs) }, "input_late", "/joint_states"},
		"legs and an arm": {func(s system) { s.addJoints(500, 0, legs, []string{"elbow"}) }, "", ""},
		"legs twice":      {func(s system) { s.addJoints(500, 0, legs, []string{"knee", "hip"}) }, "two_publishers", "/joint_states"},
		"other joints": {func(s system) {
			s.addJoints(500, 0, []string{"hip", "shin\x1b"})
			s.warn(feedback, faults.JointMissing, faults.OdometryMissing)
		}, "joint_missing", `robot.joints: knee. It has shin\x1b.`},
	}.check(t)
}

func TestClocks(t *testing.T) {
	simulated := func(spoil func(system)) func(system) { return func(s system) { s.simulate(); spoil(s) } }
	verdicts{
		"simulated":      {system.simulate, "", ""},
		"slowly":         {simulated(func(s system) { s.warn(feedback, faults.ClockSlow) }), "(clock_slow)", ""},
		"no clock":       {simulated(func(s system) { s.drop("/robot", clockTopic); s.starve() }), "clock_missing", "set use_sim_time to false"},
		"another name":   {simulated(func(s system) { s.drop("/robot", clockTopic); s.publish("/gz", "/world/clock", clockType) }), "clock_missing", "-r /clock:=/world/clock"},
		"silent":         {simulated(func(s system) { s.send(clockTopic, 0, 0); s.starve() }), "clock_paused", "sends nothing"},
		"paused midway":  {simulated(func(s system) { s.Streams[clockTopic].Samples = s.Streams[clockTopic].Samples[:2000] }), "clock_paused", "at 2 s"},
		"coarse":         {simulated(func(s system) { s.send(clockTopic, 10, began) }), "clock_coarse", "steps of 100 ms"},
		"two":            {simulated(func(s system) { s.publish("/gz", clockTopic, clockType); s.warn(planner, faults.ClockRestarted) }), "two_clocks", "/gz and /robot"},
		"in one node":    {simulated(func(s system) { s.Parameters[planner]["use_sim_time"] = false }), "sim_time_differs", "true in both"},
		"in neither":     {simulated(func(s system) { s.addImu(200, began); s.set(map[string]any{"use_sim_time": false}) }), "sim_time_unset", ""},
		"not the sensor": {simulated(func(s system) { s.send("/odometry", 200, 0) }), "stamps_not_simulated", "use_sim_time in /robot"},
		"a stray clock":  {func(s system) { s.publish("/gz", clockTopic, clockType); s.send(clockTopic, 100, began) }, "", ""},
	}.check(t)
}

func TestFrames(t *testing.T) {
	refused := func(s system) {
		s.show(planner, diagnostics.RefusalKey, `it is in frame "map" and the odometry in "odom": add the frame to command.same_frames`)
	}
	camera := func(s system) { s.Streams["/odometry"].ChildFrame = "camera" }
	verdicts{
		"a goal in map":      {refused, "frame_unknown", `add "map" to`},
		"since joined":       {func(s system) { refused(s); _ = s.Frames.Add("map", "odom", frames.Identity(), false) }, "", ""},
		"since declared":     {func(s system) { refused(s); s.Parameters[planner]["command.same_frames"] = []string{"map"} }, "", ""},
		"another refusal":    {func(s system) { s.show(planner, diagnostics.RefusalKey, "it is disabled") }, "(order_refused)", "it is disabled"},
		"no mount":           {camera, "(mount_unknown)", `"camera"`},
		"a mount in TF":      {func(s system) { camera(s); _ = s.StaticFrames.Add("base_link", "camera", frames.Identity(), true) }, "", ""},
		"a mount as given":   {func(s system) { camera(s); s.set(map[string]any{"odometry.mount.rpy": []float64{0, 1, 0}}) }, "", ""},
		"no frame":           {func(s system) { s.Streams["/odometry"].Frame = "" }, "(frame_empty)", ""},
		"NED, and also late": {func(s system) { s.send("/odometry", 200, 0.2); s.warn(feedback, faults.FrameNED) }, "input_late frame_ned", ""},
	}.check(t)
}

func TestFaultsAndTiming(t *testing.T) {
	lateTicks := func(s system) { s.show(feedback, "rate_hz", "120") }
	solve := func(ms string) func(system) { return func(s system) { s.show(planner, "solve_time_ms", ms) } }
	simNode := func(s system) { s.publish("/robot", "/sim/ground_truth", odometryType) }
	verdicts{
		"in both nodes":            {func(s system) { s.warn(planner, faults.QuaternionScaled); s.warn(feedback, faults.QuaternionScaled) }, "quaternion_not_unit", ""},
		"once":                     {func(s system) { s.showFrom(3, feedback, "warning.odometry_spike", "a spike") }, "", ""},
		"again and again":          {func(s system) { s.recur(feedback, faults.OdometryInvalid) }, "measurement_not_finite", ""},
		"a newer node's":           {func(s system) { s.show(feedback, "warning.new", "do this") }, "new", "do this"},
		"for information":          {func(s system) { s.warn(planner, faults.LimitBinds, faults.TrajectoryLate) }, "", ""},
		"a cause and its symptoms": {func(s system) { s.starve(); s.send("/odometry", 200, 0); s.warn(feedback, faults.QuaternionInvalid) }, "quaternion_zero", ""},
		"symptoms alone":           {func(s system) { s.warn(feedback, faults.PlannerLost, faults.Oscillation) }, "planner_lost", ""},

		"a long solve":       {func(s system) { solve("28")(s); lateTicks(s); s.warn(feedback, faults.PlannerLost) }, "solve_overrun", "solver.samples to 500,"},
		"a tight one":        {solve("16"), "(solve_tight)", ""},
		"a clock that waits": {func(s system) { solve("28")(s); s.simulate() }, "(solve_tight)", ""},
		"one slow moment":    {func(s system) { s.showFrom(4, planner, "solve_time_ms", "28") }, "", ""},
		"late ticks":         {lateTicks, "ticks_late", "Set realtime.priority"},
		"and their effects":  {func(s system) { lateTicks(s); s.warn(feedback, faults.StampFuture, faults.MeasurementLate) }, "ticks_late", ""},
		"despite priority":   {func(s system) { lateTicks(s); s.show(feedback, diagnostics.PriorityKey, "50") }, "ticks_late", "realtime.cpus"},
		"a starved sim node": {func(s system) { lateTicks(s); simNode(s); s.warn(planner, faults.EssCollapsed) }, "(machine_busy)", ""},
		"with late odometry too": {func(s system) {
			lateTicks(s)
			simNode(s)
			s.send("/odometry", 200, 0.3)
			s.warn(feedback, faults.MeasurementLate)
		}, "measurement_late", "300 ms"},
		"one that is not":     {func(s system) { simNode(s); s.warn(planner, faults.EssCollapsed) }, "ess_collapsed", ""},
		"policies get lost":   {func(s system) { s.show(feedback, "policy_rate_hz", "20") }, "policies_lost", ""},
		"priority denied":     {func(s system) { lateTicks(s); s.show(feedback, "denied.realtime.priority", "no: ask") }, "realtime_denied", "after this: ask."},
		"priorities reversed": {func(s system) { s.show(planner, diagnostics.PriorityKey, "50") }, "(priority_order)", ""},
	}.check(t)
}
