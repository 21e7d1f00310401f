# All that lies within radius of a segment on the ground plan, at any height. The z values are ignored.
geometry_msgs/Point position  # one end, m
geometry_msgs/Vector3 extent  # from there to the other end: zero for a cylinder, otherwise a wall
float64 radius                # m
