# The feedback law  u = u*(t) + F (x ⊖ x_sp(t)),  with t in seconds from header.stamp.
# Tables are flat and by rows. docs/interface.md says how to apply it.

std_msgs/Header header  # on the robot's clock, which stamps the odometry, and in the odometry's frame
string model            # robot.type, and after a slash any command.output but motors

uint32 states           # length of x
uint32 inputs           # length of u
string[] state_names    # one for each entry of x, or none
uint32[] quaternions    # index in x of each quaternion's w; its error is the rotation vector of q_sp⁻¹ ⊗ q
uint32[] angles         # entries of x whose differences wrap at ±π

float64[] times         # s, rising from 0; u* and x_sp are linear between them and constant outside
float64[] input         # u*: times × inputs
float64[] setpoint      # x_sp: times × states
float64[] gain          # F: inputs × (states − number of quaternions)
float64 hold            # s; until then u* stays at its first row

float64 period          # s until the next policy is due
float64 span            # s after the stamp for which this one may be applied

# The rest is for fmppi's own feedback node.
float64[] reference               # the reference in force, laid out by the robot's model
builtin_interfaces/Time measured  # stamp of the measurement behind the plan
builtin_interfaces/Time began     # when the solve began
uint64 planner                    # tells one run of a planner from another
uint64 sequence                   # counts that run's policies from 1
uint64 revision                   # changes with any of the planner's parameters
uint64 shared_revision            # changes with those that both nodes need
bool informed                     # the planner has lately heard from the feedback node
uint64 epoch                      # as last heard in FeedbackState; 1 before that, and 0 to be applied in any
float64 path_time                 # how far the robot is along a trajectory: the time at which that had it there, s
