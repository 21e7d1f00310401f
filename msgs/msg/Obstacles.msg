# Replaces the obstacles of the previous message. Those given as parameters stay.
std_msgs/Header header  # an empty frame is the odometry's
Obstacle[] obstacles
