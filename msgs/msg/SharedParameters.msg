# The parameters that the planner owns and the feedback node needs.
uint64 planner  # as in Policy
string values   # one JSON object, keyed by the parameters' names
