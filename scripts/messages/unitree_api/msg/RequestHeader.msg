# The fields of unitree_api/RequestHeader, which has no wheel.
RequestIdentity identity
RequestLease lease
RequestPolicy policy
