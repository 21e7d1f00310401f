# Recommended settings for a multirotor. For your own, override the figures under robot and keep the rest.
/**:
  ros__parameters:
    robot:
      type: quadrotor
      mass: 1.3
      inertia: [0.015, 0.015, 0.027]
      center_of_mass: [0.0, 0.0, 0.0]
      radius: 0.0
      rotors:
        x: [0.1626, -0.1626, 0.1626, -0.1626]
        y: [-0.1626, 0.1626, 0.1626, -0.1626]
        direction: [ccw, ccw, cw, cw]
        thrust_constant: 1.4945e-5
        moment_constant: 0.01695
        max_speed: 700.0
        time_constant: 0.02
        delay: 0.0
        drag: [0.0, 0.0]
    command:
      hover_throttle: 0.5
    solver:
      samples: 384
      horizon: 16
      dt: 0.02
      dt_growth: 1.2
      spline: linear
      knots: 6
      temperature: 0.0002
      relative: true
      sigma: [0.02]
      playback: trajectory
      gains: true
      shaped: true
      wide_share: 0.334
      antithetic: true
      whiten: true
      min_ess: 0.3
      guard_gain: true
      compensate_delay: true
    model:
      motor_lag: true
      integrator: trapezoid
      stabiliser: 12.0
    odometry:
      max_latency: 0.11
    observer:
      enabled: true
      # Zero derives these two.
      bandwidth: 0.0
      angular_bandwidth: 0.0
      learn: true
      stiffening: 1.9
    cost:
      position: [1000.0, 1000.0, 300.0]
      velocity: [5.0, 5.0, 15.0]
      attitude: [1.0, 1.0, 3.0]
      angular_velocity: [0.05, 0.05, 0.3]
      input: 50.0
      strain: 1.6e+4
      fade_time: 0.45
      tilt: 5000.0
      collision: 1.0e+6
      barrier: 2.0e+4
      terminal:
        position: [100.0, 100.0, 300.0]
        velocity: [10.0, 10.0, 10.0]
        attitude: [50.0, 50.0, 100.0]
        angular_velocity: [2.0, 2.0, 5.0]
        progress: 5.0e+4
    limits:
      enabled: true
      speed: 2.0
      climb_rate: 1.5
      acceleration: 4.0
      tilt: 0.6
      yaw_rate: 1.5
      attitude_first: true
    obstacles:
      margin: 0.1
      barrier: 0.25
      patience: 1.0
    landing:
      ground_height: 0.0
      idle: 0.2
      speed: 0.5
      take_off_height: 1.0
    safety:
      hold_time: 3.0
      blind_time: 3.0

/**/planner:
  ros__parameters:
    rate: 50.0

/**/feedback:
  ros__parameters:
    rate: 200.0
