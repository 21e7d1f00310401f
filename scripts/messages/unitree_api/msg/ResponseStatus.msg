# The fields of unitree_api/ResponseStatus, which has no wheel.
int32 code
