"""The set-ups of test_doctor.py. Each builds itself on a Bench, and may return arguments for the doctor."""

import os
import shutil
from dataclasses import dataclass

from doctor_bench import Bench, circling, imu, joints, odometry, pose, stamp
from geometry_msgs.msg import TransformStamped, TwistStamped
from harness import LATCHED, PREFIX
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float32MultiArray, Float64MultiArray
from tf2_msgs.msg import TFMessage

SIM_TIME = {"use_sim_time": True}
LEGS = [f"{leg}_{part}_joint" for leg in ("FL", "FR", "RL", "RR") for part in ("hip", "thigh", "calf")]


@dataclass
class Setup:
    build: object
    findings: dict  # by name, with words that each must have
    notes: tuple
    needs: str  # mujoco, or a package of messages


SETUPS = {}


def setup(notes=(), needs="", **findings):
    def register(build):
        SETUPS[build.__name__] = Setup(build, findings, notes, needs)

    return register


def examine(name, folder, domain):
    bench = Bench(folder, domain)
    try:
        return bench.examine(*SETUPS[name].build(bench) or ())
    finally:
        bench.close()


# Sound set-ups.


def demo(bench, robot):
    command = [PREFIX / "lib/fmppi/demo", robot, "--out", bench.folder]
    running = bench.run(command, "demo", {"FMPPI_DOMAIN_ID": bench.env["ROS_DOMAIN_ID"]})
    bench.wait_for_log(running, "mode: tracking")  # waiting to discover it would use up much of its short trip


@setup()
def quadrotor_demo(bench):
    demo(bench, "quadrotor")


@setup(needs="mujoco")
def quadruped_demo(bench):
    demo(bench, "quadruped")


def simulation(bench, shared, enabled=False, **options):
    shared = {**SIM_TIME, "sim.patience": 0.1, "sim.rate": 100.0, **shared}
    bench.nodes(shared, feedback={"rate": shared["sim.rate"], "start_enabled": enabled}, **options)
    bench.start("sim", shared, **options)


@setup(notes=["disabled"])
def poses_and_imu_to_body_rates_in_a_namespace(bench):
    shared = {"state.source": "pose", "sim.imu.enabled": True, "command.output": "body_rates"}
    simulation(bench, shared, namespace="/fleet/uav1")


@setup(needs="mavros_msgs")
def mavros(bench):
    simulation(bench, {}, files=[PREFIX / "share/fmppi/params/links/mavros.yaml"], enabled=True)


@setup(needs="mujoco unitree_go")
def unitree(bench):
    files = [PREFIX / "share/fmppi/params/links/unitree.yaml"]
    simulation(bench, {"sim.rate": 250.0}, robot="quadruped", files=files)


@setup(notes=["disabled"])
def renamed_and_remapped_beside_a_broken_robot(bench):
    remappings = ["odometry:=/vio/odom", "command/rotor_speeds:=/esc", "planner:__node:=mppi"]
    bench.nodes(namespace="/uav1", args=[word for rule in remappings for word in ("-r", rule)])
    bench.controllers = ["/uav1/mppi", "/uav1/feedback"]
    bench.stream("/vio/odom", odometry)
    bench.motors("/esc")
    bench.nodes(namespace="/uav2", roles=["planner"])
    return "--namespace", "uav1"


# Nodes.


@setup(nodes_missing=["ROS_DOMAIN_ID=", "/peer"])
def no_nodes(bench):
    bench.stream("odometry", odometry)


@setup(nodes_missing=["--namespace /uav1"])
def another_namespace_is_asked_for(bench):
    bench.nodes(namespace="/uav1")
    return "--namespace", "/uav2"


@setup(planner_missing=["ros2 run fmppi planner"])
def no_planner(bench):
    bench.quadrotor(roles=["feedback"], feedback={"start_enabled": True})


@setup(nodes_apart=["/uav1/planner", "/feedback"])
def nodes_in_two_namespaces(bench):
    bench.quadrotor(roles=["feedback"])
    bench.nodes(roles=["planner"], namespace="/uav1")


@setup(node_twice=["2 planners"])
def two_planners(bench):
    bench.quadrotor(roles=["planner", "planner", "feedback"])
    bench.wait_for(lambda: bench.node.count_publishers("policy") == 2, "both planners")


@setup(parameters_differ=["state.source (pose and odometry)"])
def parameters_differ(bench):
    bench.quadrotor(planner={"state.source": "pose"})


@setup(remapping_differs=["/planner with -r odometry:=/odom"])
def only_one_node_is_remapped(bench):
    bench.nodes(roles=["planner"])
    bench.nodes(roles=["feedback"], args=["-r", "odometry:=odom"])
    bench.stream("odom", odometry)


# Topics from the robot.


@setup(robot_missing=["/state", "/command/input"])
def no_robot(bench):
    bench.nodes(robot="pendulum")


@setup(robot_elsewhere=["namespace:=/x500"])
def robot_in_another_namespace(bench):
    bench.nodes()
    bench.stream("/x500/odometry", odometry)
    bench.motors("/x500/command/rotor_speeds")


@setup(input_missing=["-r odometry:=/ekf/odom"], command_unheard=["-r command/rotor_speeds:=/motors"])
def topics_under_other_names(bench):
    bench.nodes(feedback={"start_enabled": True})
    bench.stream("/ekf/odom", odometry)
    bench.motors("/motors")


@setup(wrong_type=["geometry_msgs/msg/PoseStamped", "state.source: pose"])
def poses_for_odometry(bench):
    bench.quadrotor(make=pose)


@setup(input_missing=["-r imu:=/imu/data"])
def slow_poses_whose_imu_has_another_name(bench):
    bench.nodes({"state.source": "pose"})
    bench.stream("pose", pose, rate=10)
    bench.stream("imu/data", imu)
    bench.motors()


@setup(measurement_slow=["publish them faster"])
def slow_odometry(bench):
    bench.quadrotor(rate=4)


@setup(measurement_late=["after their stamps"])
def late_odometry(bench):
    bench.quadrotor(make=lambda now: odometry(now - 0.3))


@setup(input_unstamped=["/odometry", "header.stamp"], input_slow=["/imu"])
def unstamped_odometry_and_a_slow_imu(bench):
    bench.quadrotor(make=lambda _: odometry(0))
    bench.stream("imu", imu, rate=10)


@setup(two_publishers=["/odometry has 2"])
def two_estimators(bench):
    bench.quadrotor()
    bench.stream("odometry", lambda now: odometry(now, "map"))


@setup(joint_missing=["lacks 12 of the 12", "FL_hip_joint", "It has fl_hip_joint"])
def joints_of_other_names(bench):
    bench.nodes(robot="quadruped", planner={"rate": 10.0})
    bench.stream("odometry", odometry, rate=100)
    bench.stream("joint_states", joints([name.lower() for name in LEGS]), rate=100)
    bench.motors("command/joint_efforts")


@setup(state_size=["3 values"])
def state_of_another_size(bench):
    bench.nodes(robot="pendulum")
    bench.stream("state", lambda _: Float64MultiArray(data=[0.0] * 3))
    bench.motors("command/input")


# Commands and orders.


@setup(command_unheard=["/command/rotor_speeds"])
def nobody_takes_the_commands(bench):
    """Another doctor is no listener either."""
    bench.nodes()
    bench.stream("odometry", odometry)
    bench.run([PREFIX / "lib/fmppi/doctor", "--seconds", "60"], "doctor")


@setup(wrong_type=["Float32MultiArray", "Float64MultiArray"])
def commands_taken_as_another_type(bench):
    bench.nodes()
    bench.stream("odometry", odometry)
    bench.motors(kind=Float32MultiArray)


@setup(wrong_qos=["durability to volatile"], wrong_type=["command.stamped_velocity: true"])
def latched_motors_and_stamped_velocities(bench):
    bench.nodes()
    bench.stream("odometry", odometry)
    bench.motors(qos=LATCHED)
    bench.stream("cmd_vel", lambda _: TwistStamped(), rate=10)


@setup(command_rival=["/peer", "/command/rotor_speeds"])
def the_old_controller_still_runs(bench):
    bench.quadrotor()
    bench.stream("command/rotor_speeds", lambda _: Float64MultiArray(data=[0.0] * 4), rate=20)


# Clocks.


@setup(clock_missing=["use_sim_time"])
def no_clock(bench):
    bench.quadrotor(SIM_TIME)


@setup(sim_time_unset=["use_sim_time:=true"])
def simulated_stamps_without_sim_time(bench):
    bench.quadrotor(make=lambda now: odometry(max(bench.simulated(now), 0)))
    bench.publish_clock()


@setup(sim_time_differs=["true in /planner and false in /feedback"])
def one_node_on_sim_time(bench):
    bench.quadrotor(planner=SIM_TIME)


@setup(two_clocks=["/clock has 2"])
def two_clocks(bench):
    bench.quadrotor(SIM_TIME)
    bench.publish_clock()
    bench.publish_clock(offset=50)


@setup(clock_paused=["stands still at 7 s"])
def paused_clock(bench):
    bench.quadrotor(SIM_TIME, make=lambda _: odometry(7))
    bench.stream("/clock", lambda _: Clock(clock=stamp(7)), rate=20)


# Frames.


@setup(frame_unknown=['"map"', '"odom"', "command.same_frames"])
def a_goal_was_sent_in_an_unknown_frame(bench):
    bench.quadrotor()
    elsewhere = TransformStamped(child_frame_id="dock")
    elsewhere.header.frame_id = "map"
    bench.stream("/tf", lambda _: TFMessage(transforms=[elsewhere]), rate=10)
    bench.stream("command/pose", lambda now: pose(now, "map"), rate=5)
    bench.wait_for(lambda: "map" in bench.diagnostics("/planner").get("refusal", ""), "the refusal")
    bench.streams.pop()


@setup(twist_frame=["odometry.twist_frame to world"])
def twist_in_the_world_frame(bench):
    bench.quadrotor(make=circling)


# The CPU.


@setup(solve_overrun=["solver.samples"])
def solve_too_long(bench):
    bench.quadrotor(planner={"solver.samples": 50_000, "rate": 200.0}, wrapper=["nice"])


@setup(ticks_late=["/feedback ticks at", "realtime.priority"])
def feedback_node_kept_from_the_cpu(bench):
    bench.quadrotor(feedback={"rate": 200.0}, rate=100)
    node = bench.processes[-1].popen.pid
    bench.wait_for(lambda: bench.diagnostics("/feedback"), "the feedback node")
    bench.run(["sh", "-c", f"while kill -STOP {node}; do sleep 0.12; kill -CONT {node}; sleep 0.08; done"], "hog")


@setup(realtime_denied=["realtime.priority", "rtprio"])
def priority_denied(bench):
    wrapper = ["prlimit", "--rtprio=0"]
    if os.geteuid() == 0 and shutil.which("setpriv"):
        wrapper += ["setpriv", "--bounding-set=-sys_nice", "--inh-caps=-sys_nice"]
    bench.quadrotor(feedback={"realtime.priority": 5}, wrapper=wrapper)
