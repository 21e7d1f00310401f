/**:
  ros__parameters:
    robot: {type: cartpole}

/**/planner:
  ros__parameters:
    rate: 50.0
    solver:
      samples: 512
      horizon: 30
      dt: 0.04
      spline: linear
      knots: 12
      temperature: 0.03
      sigma: [10.0]
      playback: trajectory
      shaped: true
      wide_share: 0.5
      antithetic: true
      whiten: true
      guard_gain: true
      compensate_delay: true

/**/feedback:
  ros__parameters:
    rate: 500.0
