# A multirotor whose autopilot is reached through MAVROS. Give your own robot.mass and command.hover_throttle.
/**:
  ros__parameters:
    command: {output: mavros}
    robot:
      # A first guess at MAVROS and a serial link. It is learned in flight.
      rotors: {delay: 0.015}

/**/sim:
  ros__parameters:
    sim:
      odometry: {rate: 100.0}
      imu: {enabled: true, rate: 100.0}
