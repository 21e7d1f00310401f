# A piece of the path that a planner follows. The feedback node keeps these for a planner that restarts.
uint64 planner  # as in Policy
uint64 serial   # tells this message from all others
uint32 index    # counts the parts of one path from 0
float64 origin  # s on the robot's clock, from which the points' times count
# Twelve values for each point: time, yaw, flags, position, velocity and acceleration. The flags are
# 1 if the velocity was given, 2 if the acceleration was, and 4 if a straight leg leads to the point.
float64[] points
