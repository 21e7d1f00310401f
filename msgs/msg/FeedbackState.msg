# One tick of the feedback node.

uint8 WAITING=0   # no state or no policy yet; sends nothing
uint8 TRACKING=1  # applies a policy that came on time
uint8 COASTING=2  # applies the rest of the last policy
uint8 FALLBACK=3  # makes the robot safe with no planner, or with no measurements
uint8 STOPPED=4   # sends the safe command
uint8 DISABLED=5  # sends nothing
uint8 STANDBY=6   # leaves the robot to whatever its link says is in charge

std_msgs/Header header  # the time of the tick, on the robot's clock
string model            # robot.type, and after a slash any command.output but motors
uint8 mode
bool at_rest            # a fallback has brought the robot to rest, so earlier orders are void
float64 period          # s until the next tick
builtin_interfaces/Time measured  # stamp of the measurement that it answers, or zero

float64[] input         # the u really applied
float64[] state         # the x that it answers, with the disturbance estimate; named by Policy.state_names
float64[] report        # what else the robot's planner needs, laid out by its model
float64[] reference     # that of the last policy applied, which a restarted planner resumes

uint64 planner          # these two name the last policy applied
uint64 sequence
float64 policy_time     # the t given to its law, s
float64 policy_delay    # the usual time from Policy.began to a policy's arrival, s

uint64 epoch            # changes when all orders so far become void, as on being disabled
float64 enabled_for     # s since the node was enabled; 1e9 in the first epoch of a node that started enabled
float64 path_time       # that of the last policy applied
uint64 memory           # serials of the last PlannerMemory and PathPart that the node keeps, or 0
uint64 path_part

bool estimated          # the planner must take the body's motion from here, and not from odometry
builtin_interfaces/Time estimate_stamp  # these four are as on feedback/odometry, or zero without a state
string child_frame_id
geometry_msgs/Pose pose
geometry_msgs/Twist twist

string unfit            # the fault for which the robot must not take off on its measurements, or empty
float64 unfit_found     # the figures in that fault's text
float64 unfit_needed

string hindrance        # the link's reason for STANDBY or DISABLED; in any other mode, why the robot must come to rest
