"""The peer of bench_loop.py: an rclpy node that answers each odometry message and computes nothing."""

import contextlib

import rclpy
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Float64MultiArray


def main():
    rclpy.init()
    node = rclpy.create_node("echo", start_parameter_services=False)
    publisher, answer = node.create_publisher(Float64MultiArray, "echo", 1), Float64MultiArray(data=[0.0] * 4)

    def echo(odometry):
        answer.data[0], answer.data[1] = odometry.header.stamp.sec, odometry.header.stamp.nanosec
        publisher.publish(answer)

    node.create_subscription(Odometry, "odometry", echo, QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT))
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == "__main__":
    main()
