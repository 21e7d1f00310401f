# The forces that the ground should exert on the feet, in the order FL, FR, RL, RR.
std_msgs/Header header
geometry_msgs/Vector3[] forces  # N, world frame
bool[] contact                  # whether the controller takes the foot to be down
