# The fields of unitree_api/RequestPolicy, which has no wheel.
int32 priority
bool noreply
