# What the robot is doing. It is latched, and published at each change. docs/orders.md draws the states.

string DISABLED="disabled"  # the feedback node sends nothing, and orders to move are refused
string STANDBY="standby"    # enabled, while a pilot or another controller is in charge; orders to move are refused
string WAITING="waiting"    # enabled, with no measurement or no policy yet
string FALLBACK="fallback"  # the planner is lost, and the feedback node brings the robot to rest
string STOPPED="stopped"    # the safe command is being sent

string READY="ready"        # on the ground, with idling rotors
string TAKING_OFF="taking_off"
string FLYING="flying"
string LANDING="landing"

string LYING="lying"
string STANDING_UP="standing_up"
string STANDING="standing"
string WALKING="walking"
string LYING_DOWN="lying_down"

string FALLEN="fallen"      # on its side or back; a quadruped stays so until take_off
string LIFTED="lifted"      # a quadruped that is held off the ground, with still legs
string ACTIVE="active"      # any other kind of robot, while policies are applied

std_msgs/Header header      # when it changed, on the node's clock, and the odometry's frame
string state                # one of the above

geometry_msgs/Pose goal     # of the last order; for a trajectory, its end
bool goal_reached           # the robot has come to rest there; true until an order names another goal

uint32 refusals             # how many orders have been refused
string last_refusal         # why the last of them was
