# Recommended settings for a pendulum. Its motor lifts half its weight, so it has to swing to get up.
/**:
  ros__parameters:
    robot: {type: pendulum, mass: 1.0, length: 1.0, damping: 0.0, max_torque: 5.0}

/**/planner:
  ros__parameters:
    rate: 50.0
    solver:
      samples: 512
      horizon: 40
      dt: 0.05
      spline: linear
      knots: 14
      temperature: 0.003
      sigma: [5.0]
      playback: trajectory
      gains: true
      shaped: true
      wide_share: 0.5
      antithetic: true
      whiten: true
      min_ess: 0.2
      guard_gain: true
      compensate_delay: true
    cost:
      position: 30.0
      velocity: 1.0
      input: 0.1
      terminal: {position: 300.0, velocity: 10.0, riccati: false}

/**/feedback:
  ros__parameters:
    rate: 500.0
