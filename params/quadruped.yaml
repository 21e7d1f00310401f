# Recommended settings for a quadruped. The figures are Aliengo's, from Unitree's description, with the paper's mass.
/**:
  ros__parameters:
    robot:
      type: quadruped
      # The whole robot, standing with its feet under its thigh joints.
      mass: 24.638
      inertia: [0.2375, -0.0006, -0.0166, -0.0006, 0.9004, -0.0007, -0.0166, -0.0007, 0.9197]
      center_of_mass: [-0.0024, 0.0021, -0.0148]
      stance_height: 0.35
      ground_friction: 0.7
      joints: [FL_hip_joint, FL_thigh_joint, FL_calf_joint, FR_hip_joint, FR_thigh_joint, FR_calf_joint,
               RL_hip_joint, RL_thigh_joint, RL_calf_joint, RR_hip_joint, RR_thigh_joint, RR_calf_joint]
      # The front left leg. Triples of limits are for the hip, the thigh and the calf.
      legs:
        hip_position: [0.2399, 0.051]
        thigh_offset: 0.083
        thigh_length: 0.25
        calf_length: 0.25
        foot_radius: 0.0265
        max_torque: [35.278, 35.278, 44.4]
        min_angle: [-1.222, -3.142, -2.775]
        max_angle: [1.222, 3.142, -0.646]
        damping: 0.6
        friction: 0.2
        armature: 0.01
        hip_mass: 1.993
        hip_center_of_mass: [-0.0222, 0.0151, 0.0]
        hip_inertia: [0.0029, 0.00491, 0.00559]
        thigh_mass: 0.639
        thigh_center_of_mass: [-0.0056, -0.0039, -0.0482]
        thigh_inertia: [0.00567, 0.00585, 0.00037]
        calf_mass: 0.207
        calf_center_of_mass: [0.0028, 0.0, -0.1425]
        calf_inertia: [0.00634, 0.00636, 0.000039]
        foot_mass: 0.06

/**/planner:
  ros__parameters:
    rate: 50.0
    gait:
      type: trot
      idle_stand: true
      adaptive: true
      # Frequencies and the swing's gains follow from the legs unless they are set.
      walk: {duty_factor: 0.78}
      trot: {duty_factor: 0.6}
      pace: {duty_factor: 0.6}
      swing: {height: 0.28}
    limits: {speed: 1.2, acceleration: 1.5, yaw_rate: 1.2}
    obstacles: {margin: 0.1}
    observer: {bandwidth: 7.0}
    solver:
      samples: 256
      horizon: 12
      dt: 0.02
      dt_growth: 1.0
      spline: linear
      knots: 4
      # With a shaped proposal, a wide sigma and a low temperature give a stiff gain from few samples.
      temperature: 0.0005
      relative: true
      sigma: [0.2]
      playback: trajectory
      gains: true
      shaped: true
      wide_share: 0.0
      antithetic: true
      whiten: true
      min_ess: 0.2
      guard_gain: true
      compensate_delay: true
    cost:
      position: [300.0, 300.0, 3000.0]
      velocity: [200.0, 200.0, 30.0]
      attitude: [500.0, 500.0, 300.0]
      angular_velocity: [2.0, 4.0, 10.0]
      input: 1.0
      terminal:
        position: [300.0, 300.0, 3000.0]
        velocity: [200.0, 200.0, 30.0]
        attitude: [500.0, 500.0, 300.0]
        angular_velocity: [2.0, 4.0, 10.0]

/**/feedback:
  ros__parameters:
    rate: 500.0
    # A gain is for the feet that were down when it was planned, so it does not keep long.
    safety: {coast_time: 0.1}
