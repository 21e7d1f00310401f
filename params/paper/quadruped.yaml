# The paper's table for the quadruped, with all that the paper does not have switched off.
# It gives no gait and no number of knots: those are Quadruped-PyMPC's, on which it builds.
/**:
  ros__parameters:
    robot: {type: quadruped, ground_friction: 0.5}

/**/planner:
  ros__parameters:
    rate: 50.0
    gait:
      adaptive: false
      trot: {frequency: 1.4, duty_factor: 0.65}
    observer: {bandwidth: 0.0}
    solver:
      samples: 5000
      horizon: 10
      dt: 0.02
      dt_growth: 1.0
      spline: linear
      knots: 3
      temperature: 1.0
      relative: false
      sigma: [3.0]
      playback: hold
      gains: true
      shaped: false
      wide_share: 0.0
      antithetic: false
      whiten: false
      min_ess: 0.0
      guard_gain: false
      compensate_delay: false
    cost:
      position: [0.0, 0.0, 1500.0]
      velocity: [200.0, 200.0, 200.0]
      attitude: [1500.0, 1500.0, 0.0]
      angular_velocity: [20.0, 20.0, 50.0]
      input: 0.0001
      terminal:
        position: [0.0, 0.0, 1500.0]
        velocity: [200.0, 200.0, 200.0]
        attitude: [1500.0, 1500.0, 0.0]
        angular_velocity: [20.0, 20.0, 50.0]
