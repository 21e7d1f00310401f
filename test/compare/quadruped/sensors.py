"""The plant's noisy odometry and joint states."""

from array import array
from typing import Any

import mujoco
import numpy as np
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState

from .plant import Plant

# Standard deviations of the position, the attitude, the joints' angles, the two parts of the twist, and the joints'
# speeds and torques.
NOISE = np.repeat([0.0005, 0.001, 0.0005, 0.01, 0.01, 0.05, 0.1], [3, 3, 12, 3, 3, 12, 12])


class Sensors:
    def __init__(self, plant: Plant) -> None:
        self.plant, self.random = plant, np.random.default_rng(0)
        self.odometry, self.joints = Odometry(child_frame_id="base_link"), JointState(name=plant.joints)
        self.odometry.header.frame_id = "odom"

    def read(self, stamp: Any) -> None:
        """Fills the two messages."""
        data, noise = self.plant.data, NOISE * self.random.standard_normal(len(NOISE))
        noisy_pose, noisy_speeds = data.qpos.copy(), data.qvel + noise[18:36]
        mujoco.mj_integratePos(self.plant.model, noisy_pose, noise[:18], 1)
        noisy_speeds[:3] = noisy_speeds[:3] @ self.plant.rotation
        q, v = noisy_pose.tolist(), noisy_speeds.tolist()

        pose, twist = self.odometry.pose.pose, self.odometry.twist.twist
        self.odometry.header.stamp = self.joints.header.stamp = stamp
        pose.position.x, pose.position.y, pose.position.z = q[:3]
        pose.orientation.w, pose.orientation.x, pose.orientation.y, pose.orientation.z = q[3:7]
        twist.linear.x, twist.linear.y, twist.linear.z, twist.angular.x, twist.angular.y, twist.angular.z = v[:6]
        # An array skips the message's check of each number.
        self.joints.position, self.joints.velocity = array("d", q[7:]), array("d", v[6:])
        self.joints.effort = array("d", (data.qfrc_actuator[6:] + noise[36:]).tolist())
