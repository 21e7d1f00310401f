/**:
  ros__parameters:
    robot: {type: manipulator, file: arm.urdf}
    goal: [0.5, 0.4, 0.35]
    # The ball's radius is 0.1 m, and a link's is 0.05 m.
    ball: {center: [0.55, 0.0, 0.35], clearance: 0.19}

/**/planner:
  ros__parameters:
    rate: 50.0
    solver:
      samples: 256
      horizon: 25
      dt: 0.02
      spline: linear
      knots: 5
      temperature: 0.001
      sigma: [0.3]
      playback: trajectory
      shaped: true
      wide_share: 0.25
      antithetic: true
      whiten: true
      min_ess: 0.2
      guard_gain: true
      compensate_delay: true

/**/feedback:
  ros__parameters:
    rate: 500.0
