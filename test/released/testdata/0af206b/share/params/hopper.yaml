# Recommended settings for the 1D hopper. Standing, its leg reaches 0.35 m.
/**:
  ros__parameters:
    robot:
      type: hopper
      mass: 2.0
      leg: {foot_mass: 0.1, length: 0.25, max_extension: 0.1, stiffness: 1000.0, damping: 6.0}

/**/planner:
  ros__parameters:
    rate: 50.0
    target: {height: 0.5}
    # These settings are small enough for `dynamics: mujoco` too.
    model: {dynamics: traced, timestep: 0.01}
    solver:
      samples: 16
      horizon: 16
      dt: 0.01
      spline: linear
      knots: 4
      temperature: 0.001
      sigma: [0.03]
      playback: trajectory
      gains: true
      shaped: true
      antithetic: true
      whiten: true
      guard_gain: true
      compensate_delay: true
    cost: {apex: 1000.0, position: 0.0, input: 5.0}

/**/feedback:
  ros__parameters:
    rate: 500.0
    safety: {coast_time: 0.05, blend_time: 0.02}
