"""Describes the installed fmppi as sets of facts, such that a compatible change only adds facts."""

import gzip
import json
import re
import subprocess
import tempfile
from pathlib import Path

import fmppi.msg
import launch_plan
import yaml
from harness import PREFIX
from rclpy.parameter import Parameter

ROLES = ["planner", "feedback", "sim"]

# A robot, and parameters for each node. The options and the links change which topics there are.
SETUPS = {
    "quadrotor": ("quadrotor", {}),
    "quadruped": ("quadruped", {}),
    "pendulum": ("pendulum", {}),
    "hopper": ("hopper", {}),
    "quadruped-options": (
        "quadruped",
        {"planner": {"command.stamped_velocity": True}, "feedback": {"command.joint_topics": True}},
    ),
    "quadrotor-body-rates": ("quadrotor", {role: {"command.output": "body_rates"} for role in ROLES}),
    "quadrotor-mavros": ("quadrotor", {role: {"command.output": "mavros"} for role in ROLES}),
    "quadruped-unitree": ("links/unitree", {}),
}

# The optional packages of messages that setups need.
PACKAGES = {"quadrotor-mavros": "mavros_msgs", "quadruped-unitree": "unitree_go"}

# Files that only amend another, by their paths in the package's share folder.
BASES = {"gazebo/params/quadruped.yaml": "params/quadruped.yaml"}


def run_tool(*words):
    return subprocess.run([PREFIX / "bin/fmppi", *words], capture_output=True, text=True, check=False)


def tool_output(*words):
    done = run_tool(*words)
    assert done.returncode == 0, done.stderr
    return done.stdout


def tool():
    """The subcommands, their flags, and the scenarios and studies."""
    listing = tool_output("--help").split("Available Commands:\n")[1].split("\n\n")[0]
    commands = {line.split()[0] for line in listing.splitlines()} - {"help", "completion"}
    facts = set()
    for command in [[], *([name] for name in commands)]:
        name, text = " ".join(["fmppi", *command]), tool_output(*command, "--help")
        facts.add(name)
        for short, flag, value in re.findall(r"^ +(?:(-\w), )?(--[-\w]+)( \S+)?  ", text, re.MULTILINE):
            facts |= {f"{name} {spelling}{' VALUE' if value else ''}" for spelling in (short, flag) if spelling}
        if command in (["sim"], ["study"]):
            facts |= {f"{name} {choice}" for choice in re.findall(r"^([a-z][-\w]*): ", text, re.MULTILINE)}
    return facts


def launch():
    """The programs that `ros2 run` finds, and the launch files with their arguments."""
    facts = {f"program {file.name}" for file in (PREFIX / "lib/fmppi").iterdir() if file.is_file()}
    for file in launch_plan.LAUNCH.glob("*.launch.py"):
        facts |= {f"{file.name} {fact}" for fact in launch_arguments(file)}
    return facts


def launch_arguments(file):
    facts = set()

    def declare(name, default_value=None, choices=None, **_):
        facts.add(f"{name} defaults to {default_value!r}")
        facts.update(f"{name} takes {choice}" for choice in choices or ["anything"])

    def include(other, **_):
        facts.update(launch_arguments(Path(other)))

    launch_plan.describe(file, DeclareLaunchArgument=declare, IncludeLaunchDescription=include)
    return facts


def messages():
    """Each message's fields with their places, and its constants."""
    facts = set()
    for name, kind in vars(fmppi.msg).items():
        if isinstance(kind, type):
            fields = enumerate(kind.get_fields_and_field_types().items())
            facts |= {f"{name} field {place:02} {field} {field_type}" for place, (field, field_type) in fields}
            facts |= {f"{name} constant {key} = {getattr(kind, key)}" for key in dir(kind) if is_constant(key)}
    return facts


def is_constant(attribute):
    return attribute.isupper() and attribute != "SLOT_TYPES" and not attribute.startswith("_")


def start_nodes(ros, setup, snapshot):
    """Starts the nodes on a snapshot's parameter file. The clock crawls, since nothing has to move."""
    robot, options = SETUPS[setup]
    for role in ROLES:
        pace = {"sim.real_time_factor": 0.05} if role == "sim" else {}
        values = {"use_sim_time": True, **pace, **options.get(role, {})}
        ros.start(role, values, robot=None, files=[snapshot / f"share/params/{robot}.yaml"])


def parameters(ros):
    """The running nodes' parameters with their types, and which can change in flight."""
    facts = set()
    for role in ROLES:
        node = ros.parameters(f"/{role}")
        for descriptor in node.describe(node.list().names):
            fact = f"{role} {descriptor.name} {Parameter.Type(descriptor.type).name.lower()}"
            facts.add(fact if descriptor.read_only else f"{fact} writable")
    return facts


def graph(ros):
    """The topics and services discovered so far, with their types and what decides whether a peer connects."""
    node, facts = ros.node, set()
    for topic, _ in node.get_topic_names_and_types():
        ends = {"publishes": node.get_publishers_info_by_topic, "subscribes": node.get_subscriptions_info_by_topic}
        for verb, find in ends.items():
            for end in find(topic):
                qos = f"{end.qos_profile.reliability.name} {end.qos_profile.durability.name}".lower()
                if end.node_name in ROLES:
                    facts.add(f"{end.node_name} {verb} {topic} {end.topic_type} {qos}")
    for role in set(ROLES) & set(node.get_node_names()):
        for service, kinds in node.get_service_names_and_types_by_node(role, "/"):
            facts |= {f"{role} serves {service} {kind}" for kind in kinds}
    return facts


def parameter_files(snapshot):
    """The value in force for each parameter that a frozen file sets."""
    share, facts = snapshot / "share", set()
    for file in share.rglob("*.yaml"):
        path = str(file.relative_to(share))
        flags = [f"--params={share / name}" for name in (BASES.get(path), path) if name]
        done = run_tool("check", "--json", *flags)
        assert done.returncode == 0, done.stderr
        facts.add(f"{path} opens")
        if not done.stderr:
            facts.add(f"{path} opens with no warning")
        names = {name for node in yaml.safe_load(file.read_text()).values() for name in dotted(node["ros__parameters"])}
        for name, value in json.loads(done.stdout).items():
            if name in names or name.removeprefix("feedback.") in names:
                facts.add(f"{path} {name} = {json.dumps(value)}")
    return facts


def dotted(tree):
    for key, value in tree.items():
        yield from (f"{key}.{name}" for name in dotted(value)) if isinstance(value, dict) else [key]


def replays(snapshot):
    """What `fmppi replay` finds in each recording. A later controller may compute other commands, and exit with 1."""
    facts = set()
    for packed in snapshot.glob("recordings/*.fmppirec.gz"):
        with tempfile.NamedTemporaryFile() as file:
            file.write(gzip.decompress(packed.read_bytes()))
            file.flush()
            done = run_tool("replay", "--json", file.name)
        assert done.returncode in (0, 1) and done.stdout and "cut short" not in done.stderr, done.stderr
        result = json.loads(done.stdout)
        assert result["compared"] > 0, f"no command of {packed.name} was computed again"
        facts |= {f"{packed.name} {key} {result[key]}" for key in ("robot", "reason", "modes", "start", "ticks")}
        facts.add(f"{packed.name} duration {result['duration']:.6f}")
    return facts
