"""The arm in MuJoCo, on the topics of a real one. It publishes /clock, and waits for both nodes at each step."""

import time
from pathlib import Path

import mujoco
import numpy as np
import rclpy
from fmppi.msg import FeedbackState, Policy
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64MultiArray

STEP, DURATION = 0.002, 4.0
START = [-0.8, 0.9, 0, 1.2, 0, 0.5, 0]
GOAL, BALL, RADIUS = [0.5, 0.4, 0.35], [0.55, 0, 0.35], 0.1


def build() -> mujoco.MjModel:
    """The ball does not collide, so that a link that enters it shows as a negative gap."""
    spec = mujoco.MjSpec.from_file(str(Path(__file__).with_name("arm.urdf")))
    spec.compiler.fusestatic, spec.option.timestep = False, STEP
    spec.option.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONTACT
    spec.worldbody.add_geom(name="ball", pos=BALL, size=[RADIUS, 0, 0])
    for body in spec.bodies:
        body.gravcomp = 1
    return spec.compile()


def main() -> None:
    rclpy.init()
    node, model = rclpy.create_node("arm"), build()
    data, ball = mujoco.MjData(model), model.geom("ball").id
    data.qpos[:] = START
    clock, state = node.create_publisher(Clock, "/clock", 1), node.create_publisher(Float64MultiArray, "state", 1)
    now, gap = 1.0, np.inf
    due: dict[str, float] = {}
    node.create_subscription(Float64MultiArray, "command/input", lambda m: np.copyto(data.qfrc_applied, m.data), 1)
    node.create_subscription(Policy, "policy", lambda m: due.update(policy=now + m.period), 1)
    node.create_subscription(FeedbackState, "feedback/state", lambda m: due.update(command=now + 2 * m.period), 1)

    while data.time < DURATION:
        now += STEP
        # The nodes' /clock is best-effort, so a step is sent again until they answer. The arm is held until both have.
        while True:
            clock.publish(Clock(clock=rclpy.time.Time(seconds=now).to_msg()))
            state.publish(Float64MultiArray(data=[*data.qpos, *data.qvel]))
            resend = time.monotonic() + 0.05
            while time.monotonic() < resend and (len(due) < 2 or now + STEP / 2 > min(due.values())):
                rclpy.spin_once(node, timeout_sec=0.01)
            if len(due) < 2 or now + STEP / 2 <= min(due.values()):
                break
        if len(due) == 2:
            mujoco.mj_step(model, data)
            links = (geom for geom in range(model.ngeom) if geom != ball)
            gap = min(gap, *(mujoco.mj_geomDistance(model, data, ball, link, 1.0, None) for link in links))
    miss = np.linalg.norm(data.body("tool").xpos - GOAL)
    print(f"after {DURATION:g} s: {miss:.3f} m from the goal, and the least gap to the ball was {gap:.3f} m")


if __name__ == "__main__":
    main()
