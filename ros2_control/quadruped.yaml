# Settings for ros2_control's controller_manager, for the joints of params/quadruped.yaml and params/go2.yaml.
# Remap fmppi's command/joint_efforts to /effort_controller/commands.
controller_manager:
  ros__parameters:
    update_rate: 500  # Hz, as the feedback node's
    joint_state_broadcaster:
      type: joint_state_broadcaster/JointStateBroadcaster
    effort_controller:
      type: forward_command_controller/ForwardCommandController

effort_controller:
  ros__parameters:
    interface_name: effort
    joints:  # exactly robot.joints, in its order
      - FL_hip_joint
      - FL_thigh_joint
      - FL_calf_joint
      - FR_hip_joint
      - FR_thigh_joint
      - FR_calf_joint
      - RL_hip_joint
      - RL_thigh_joint
      - RL_calf_joint
      - RR_hip_joint
      - RR_thigh_joint
      - RR_calf_joint
