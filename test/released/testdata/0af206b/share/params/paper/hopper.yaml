# The hopper as near as the paper describes it: its sampler, and a cost on the height alone.
# It gives the rates and the target, and no other figure: the rest is ours.
# It rolls out MuJoCo. So does `dynamics: mujoco`, but with this many samples not in real time.
/**:
  ros__parameters:
    robot: {type: hopper}

/**/planner:
  ros__parameters:
    rate: 50.0
    target: {height: 0.5}
    model: {dynamics: traced, timestep: 0.01}
    solver:
      samples: 64
      horizon: 22
      dt: 0.02
      dt_growth: 1.0
      spline: linear
      knots: 9
      temperature: 1.0
      sigma: [0.02]
      playback: hold
      gains: true
      shaped: false
      antithetic: false
      whiten: false
      guard_gain: false
      compensate_delay: false
    cost: {apex: 0.0, position: 1000.0, input: 30.0}
