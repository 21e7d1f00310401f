# The paper's method on the quadrotor: its sampler, its raw gain and its whole table, as in quadrotor.yaml beside this file.
# Only model.integrator differs, which the paper does not give. `fmppi study quadrotor-plain` measures both files.
# Like the paper's controller it has no speed limit, so for distant goals set limits.enabled to true.
/**:
  ros__parameters:
    robot:
      type: quadrotor
    solver:
      samples: 800
      horizon: 15
      dt: 0.05
      dt_growth: 1.0
      spline: cubic
      knots: 5
      temperature: 1.0
      # The paper's Σ = 25 I and R = 0.01 I, read as being for rotor speeds in Hz.
      relative: false
      sigma: [31.416]
      playback: hold
      gains: true
      shaped: false
      wide_share: 0.0
      antithetic: false
      whiten: false
      min_ess: 0.0
      guard_gain: false
      compensate_delay: false
    model:
      motor_lag: false
      # The one change. With Euler's steps of 50 ms, the robot sways or crashes once its motors lag by 30 ms.
      integrator: trapezoid
      stabiliser: 0.0
    observer:
      enabled: false
    cost:
      position: [100.0, 100.0, 125.0]
      velocity: [0.5, 0.5, 2.5]
      # The paper's weights are on a quaternion. On a rotation vector they are a quarter as large.
      attitude: [0.125, 0.125, 12.5]
      angular_velocity: [0.25, 0.25, 25.0]
      input: 2.533e-4
      strain: 0.0
      fade_time: 0.0
      tilt: 0.0
      collision: 1.0e+6
      barrier: 0.0
      terminal:
        position: [100.0, 100.0, 125.0]
        velocity: [10.0, 10.0, 25.0]
        attitude: [2.5, 2.5, 25.0]
        angular_velocity: [0.5, 0.5, 50.0]
        progress: 0.0
    limits:
      enabled: false
      attitude_first: false
    obstacles:
      patience: 0.0

/**/planner:
  ros__parameters:
    rate: 50.0

/**/feedback:
  ros__parameters:
    rate: 200.0
