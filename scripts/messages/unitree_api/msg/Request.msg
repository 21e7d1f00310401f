# The fields of unitree_api/Request, which has no wheel.
RequestHeader header
string parameter
uint8[] binary
