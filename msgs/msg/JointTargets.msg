# For motors that close a loop of their own. With q and dq its present angle and rate, a motor gives
#   torque + kp (position - q) + kd (velocity - dq)
# within its torque limit. Each list is in the order of robot.joints.
std_msgs/Header header
string[] names
float64[] position  # rad
float64[] velocity  # rad/s
float64[] kp        # N m/rad, never negative
float64[] kd        # N m s/rad, never negative
float64[] torque    # N m, the feed-forward, within the joint's limit
