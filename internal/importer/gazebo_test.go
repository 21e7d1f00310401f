package importer

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gopkg.in/yaml.v3"

	"github.com/fmppi/fmppi/fmppi/robots/quadruped/legs"
	"github.com/fmppi/fmppi/internal/sim"
	_ "github.com/fmppi/fmppi/internal/sim/all"
)

// These tests hold the files under gazebo/ equal to those under params/.
const gazebo = "../../gazebo/"

// recommendedAndImported gives a robot's recommended parameters after any assignments, and those of the robot in its world.
func recommendedAndImported(t *testing.T, robot string, assignments ...string) (recommended, imported *sim.Configs, names map[string]any) {
	t.Helper()
	result, err := File(gazebo + "worlds/" + robot + ".sdf")
	if err != nil || len(result.Missing) > 0 {
		t.Fatal(err, result)
	}
	if recommended, err = sim.NewSetup(robot, assignments...).Load(); err != nil {
		t.Fatal(err)
	}
	if imported, err = sim.NewSetup(robot, result.Assignments()...).Load(); err != nil {
		t.Fatal(err)
	}
	return recommended, imported, result.Parameters
}

func TestGazebosQuadrotorIsTheRecommendedOne(t *testing.T) {
	// The recommended file leaves the drag to be learned, since other robots' files are laid over it.
	recommended, imported, names := recommendedAndImported(t, "quadrotor", "robot.rotors.drag=[8e-5, 0]")
	for name := range names {
		want, _ := recommended.Planner.Values.Get(name)
		if got, _ := imported.Planner.Values.Get(name); fmt.Sprintf("%.5v", got) != fmt.Sprintf("%.5v", want) {
			t.Errorf("%s is %v in Gazebo, and %v in the parameters", name, got, want)
		}
	}
}

func TestTheAirframesHaveTheRotorDragOfTheirModels(t *testing.T) {
	const large = "[8.06428e-05 0]"
	for airframe, want := range map[string]string{"x3": large, "x500": large, "firefly": large, "crazyflie": "[0 0]"} {
		configs, err := sim.NewSetup("quadrotor").WithFile("airframes/" + airframe + ".yaml").Load()
		if err != nil {
			t.Fatal(err)
		}
		if drag, _ := configs.Planner.Values.Get("robot.rotors.drag"); fmt.Sprint(drag) != want {
			t.Errorf("%s: robot.rotors.drag is %v", airframe, drag)
		}
	}
}

func TestGazebosQuadrupedIsTheRecommendedOne(t *testing.T) {
	// The importer counts the foot as part of the calf, so links are compared as bodies.
	summary := func(configs *sim.Configs) map[string][]float64 {
		var f legs.Parameters
		if err := configs.Planner.Values.Decode(&f); err != nil {
			t.Fatal(err)
		}
		values := map[string][]float64{
			"geometry": {f.HipPosition[0], f.HipPosition[1], f.ThighOffset, f.ThighLength, f.CalfLength, f.FootRadius},
			"joints":   slices.Concat(f.MaxTorque[:], f.MinAngle[:], f.MaxAngle[:], []float64{f.Damping, f.Friction}),
		}
		links := f.Links(0)
		for name, b := range map[string]body{"hip": links[0], "thigh": links[1], "calf": links[2], "whole": f.Whole()} {
			values[name+" mass and inertia"] = []float64{b.Mass, b.Inertia[0][0], b.Inertia[1][1]}
			values[name+" centre, from 0.1 m away"] = []float64{b.Center[0] - 0.1, b.Center[1] - 0.1, b.Center[2] - 0.1}
		}
		values["mass in grams, over 24 kg"] = []float64{1000 * (f.Mass - 24)}
		return values
	}
	recommended, imported, _ := recommendedAndImported(t, "quadruped")
	got, wanted := summary(imported), summary(recommended)
	wanted["joints"][4], wanted["joints"][7] = -turn, turn // Gazebo's thighs have no stops
	for name, want := range wanted {
		if !floats.EqualFunc(got[name], want, func(a, b float64) bool { return math.Abs(a-b) <= 0.005*math.Abs(b) }) {
			t.Errorf("%s: %v in Gazebo, and %v in the parameters", name, got[name], want)
		}
	}
	if got, want := imported.Planner.Model.Joints, recommended.Planner.Model.Joints; !slices.Equal(got, want) {
		t.Errorf("joints: %v in Gazebo, and %v in the parameters", got, want)
	}
}

// neededBridges pairs the topics of a model's plugins with those of our nodes.
func neededBridges(model *element) []string {
	needed := []string{"/clock /clock rosgraph_msgs/msg/Clock gz.msgs.Clock GZ_TO_ROS"}
	for _, sensor := range model.at("link").all("sensor") {
		needed = append(needed, "exact/imu "+sensor.text("topic")+" sensor_msgs/msg/Imu gz.msgs.IMU GZ_TO_ROS")
	}
	for _, plugin := range model.all("plugin") {
		switch strings.TrimPrefix(plugin.attr("name"), "gz::sim::systems::") {
		case "OdometryPublisher":
			needed = append(needed, "odometry "+plugin.text("odom_topic")+" nav_msgs/msg/Odometry gz.msgs.Odometry GZ_TO_ROS")
		case "JointStatePublisher":
			needed = append(needed, "joint_states "+plugin.text("topic")+" sensor_msgs/msg/JointState gz.msgs.Model GZ_TO_ROS")
		case "MulticopterMotorModel":
			needed = append(needed, fmt.Sprintf("command/motor_speed /%s/%s actuator_msgs/msg/Actuators gz.msgs.Actuators ROS_TO_GZ",
				plugin.text("robotNamespace"), plugin.text("commandSubTopic")))
		case "ApplyJointForce":
			needed = append(needed, fmt.Sprintf("command/joint/%s /model/%s/joint/%[1]s/cmd_force std_msgs/msg/Float64 gz.msgs.Double ROS_TO_GZ",
				plugin.text("joint_name"), model.attr("name")))
		}
	}
	slices.Sort(needed)
	return slices.Compact(needed)
}

func TestTheBridgesCarryEveryTopicOfTheModels(t *testing.T) {
	for _, robot := range []string{"quadrotor", "quadruped"} {
		root, err := new(reader).open(gazebo + "models/fmppi_" + robot + "/model.sdf")
		if err != nil {
			t.Fatal(err)
		}
		data, err := os.ReadFile(gazebo + "bridge/" + robot + ".yaml")
		if err != nil {
			t.Fatal(err)
		}
		var entries []map[string]string
		if err := yaml.Unmarshal(data, &entries); err != nil {
			t.Fatal(err)
		}
		var bridged []string
		for _, e := range entries {
			bridged = append(bridged, strings.Join([]string{e["ros_topic_name"], e["gz_topic_name"], e["ros_type_name"], e["gz_type_name"], e["direction"]}, " "))
		}
		slices.Sort(bridged)
		if needed := neededBridges(root.at("model")); !slices.Equal(bridged, needed) {
			t.Errorf("the %s's bridge has\n%s\nand its model needs\n%s", robot, strings.Join(bridged, "\n"), strings.Join(needed, "\n"))
		}
		recommended, _, _ := recommendedAndImported(t, robot)
		for _, joint := range recommended.Planner.Model.Joints {
			if !strings.Contains(string(data), "command/joint/"+joint+"\n") {
				t.Errorf("nothing drives %s", joint)
			}
		}
	}
}
