# The forces that the ground should exert on the feet, in the order of the legs in robot.joints.
std_msgs/Header header
geometry_msgs/Vector3[] forces  # N, world frame
bool[] contact                  # whether the gait has the foot on the ground
