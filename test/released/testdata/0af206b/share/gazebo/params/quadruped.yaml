# What changes for a quadruped in Gazebo. sim:=gazebo loads it after params/quadruped.yaml.
/**:
  ros__parameters:
    robot.legs.armature: 0.0  # Gazebo's joints have none

/**/feedback:
  ros__parameters:
    command.joint_topics: true  # the bridge carries one Float64 a joint
