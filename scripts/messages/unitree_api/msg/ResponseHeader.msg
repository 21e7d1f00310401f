# The fields of unitree_api/ResponseHeader, which has no wheel.
RequestIdentity identity
ResponseStatus status
