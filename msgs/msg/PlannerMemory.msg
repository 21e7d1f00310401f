# What a planner knows besides the reference in its policies. The feedback node keeps it for a planner that restarts.
uint64 planner  # as in Policy
uint64 serial   # tells this message from all others
uint64 epoch    # as in Policy
Status status   # as far as the planner knows
string tuned    # the parameters changed since its start: one JSON object, with "from" and "to" for each name

geometry_msgs/Twist velocity   # the cmd_vel in force
bool in_world                  # it is in the odometry's frame, not the robot's
builtin_interfaces/Time until  # when it ends on the robot's clock, or zero if there is none
uint8 barred                   # streams that are being refused: 1 for goals, 2 for trajectories, 4 for velocities
bool following                 # the last path that was sent as PathPart is in force
