# The fields of unitree_api/RequestLease, which has no wheel.
int64 id
