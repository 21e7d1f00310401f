# The fields of mavros_msgs/State, which has no wheel.
std_msgs/Header header
bool connected
bool armed
bool guided
bool manual_input
string mode
uint8 system_status
