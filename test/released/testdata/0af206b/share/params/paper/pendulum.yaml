# The paper's pendulum: Q = I, R = 1, and the Riccati solution as the terminal cost.
# It gives no mass, length, horizon, λ or Σ: those are ours.
/**:
  ros__parameters:
    robot: {type: pendulum, mass: 1.0, length: 1.0, damping: 0.0, max_torque: 1000.0}

/**/planner:
  ros__parameters:
    rate: 50.0
    solver:
      samples: 16384
      horizon: 5
      dt: 0.05
      spline: zero_order
      knots: 0
      temperature: 1.0
      sigma: [10.0]
      playback: hold
      gains: true
      neglected_weight: 0.0
      shaped: false
      wide_share: 0.0
      antithetic: false
      whiten: false
      min_ess: 0.0
      guard_gain: false
      compensate_delay: false
    cost:
      position: 1.0
      velocity: 1.0
      input: 1.0
      terminal: {riccati: true}
