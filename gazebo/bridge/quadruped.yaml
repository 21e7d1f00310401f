# Settings for ros_gz_bridge. Relative ROS names follow the namespace of the launch.
- ros_topic_name: /clock
  gz_topic_name: /clock
  ros_type_name: rosgraph_msgs/msg/Clock
  gz_type_name: gz.msgs.Clock
  direction: GZ_TO_ROS
- ros_topic_name: odometry
  gz_topic_name: /model/quadruped/odometry
  ros_type_name: nav_msgs/msg/Odometry
  gz_type_name: gz.msgs.Odometry
  direction: GZ_TO_ROS
- ros_topic_name: exact/imu
  gz_topic_name: /model/quadruped/imu
  ros_type_name: sensor_msgs/msg/Imu
  gz_type_name: gz.msgs.IMU
  direction: GZ_TO_ROS
  lazy: true
- ros_topic_name: joint_states
  gz_topic_name: /model/quadruped/joint_state
  ros_type_name: sensor_msgs/msg/JointState
  gz_type_name: gz.msgs.Model
  direction: GZ_TO_ROS
- ros_topic_name: command/joint/FL_hip_joint
  gz_topic_name: /model/quadruped/joint/FL_hip_joint/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: command/joint/FL_thigh_joint
  gz_topic_name: /model/quadruped/joint/FL_thigh_joint/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: command/joint/FL_calf_joint
  gz_topic_name: /model/quadruped/joint/FL_calf_joint/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: command/joint/FR_hip_joint
  gz_topic_name: /model/quadruped/joint/FR_hip_joint/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: command/joint/FR_thigh_joint
  gz_topic_name: /model/quadruped/joint/FR_thigh_joint/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: command/joint/FR_calf_joint
  gz_topic_name: /model/quadruped/joint/FR_calf_joint/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: command/joint/RL_hip_joint
  gz_topic_name: /model/quadruped/joint/RL_hip_joint/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: command/joint/RL_thigh_joint
  gz_topic_name: /model/quadruped/joint/RL_thigh_joint/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: command/joint/RL_calf_joint
  gz_topic_name: /model/quadruped/joint/RL_calf_joint/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: command/joint/RR_hip_joint
  gz_topic_name: /model/quadruped/joint/RR_hip_joint/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: command/joint/RR_thigh_joint
  gz_topic_name: /model/quadruped/joint/RR_thigh_joint/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: command/joint/RR_calf_joint
  gz_topic_name: /model/quadruped/joint/RR_calf_joint/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
