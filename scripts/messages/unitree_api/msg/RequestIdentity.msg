# The fields of unitree_api/RequestIdentity, which has no wheel.
int64 id
int64 api_id
