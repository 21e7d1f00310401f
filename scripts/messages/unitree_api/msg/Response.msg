# The fields of unitree_api/Response, which has no wheel.
ResponseHeader header
string data
int8[] binary
