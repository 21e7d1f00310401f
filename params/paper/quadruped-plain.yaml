# The paper's method on the quadruped, in a form that trots: its sampler and its raw gain, as in quadruped.yaml beside this file.
# Only solver.sigma differs. `fmppi study quadruped-plain` measures both files.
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
      # The one change, from 3 N. Samples that narrow move the plan too little in a solve, and the robot falls.
      # The vertical force gets three times the others' spread, as in Quadruped-PyMPC, which tracks the velocity better.
      sigma: [12.0, 12.0, 36.0, 12.0, 12.0, 36.0, 12.0, 12.0, 36.0, 12.0, 12.0, 36.0]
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
