# The quadruped's whole-body model. Load it after the robot's own file. See docs/whole-body.md.
/**:
  ros__parameters:
    robot: {type: quadruped}
    model: {dynamics: whole_body}

/**/planner:
  ros__parameters:
    solver:
      samples: 128
      horizon: 20
      dt: 0.01
      knots: 5
