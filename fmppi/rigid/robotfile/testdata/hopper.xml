<!-- A floating mechanism. -->
<mujoco model="hopper">
  <compiler angle="radian"/>
  <option timestep="1"><flag contact="disable"/></option>
  <worldbody>
    <body name="trunk" pos="0 0 1" euler="0.3 0 0">
      <freejoint/>
      <inertial pos="0.02 0.01 0" mass="4" fullinertia="0.05 0.06 0.07 0.004 -0.003 0.002"/>
      <body name="battery" pos="0 0.1 0.05"><geom type="box" size="0.05 0.03 0.02"/></body>
      <body name="thigh" pos="0 0 -0.1">
        <joint name="hip" axis="0 1 0" ref="0.4"/>
        <geom type="capsule" fromto="0 0 0 0.05 0 -0.2" size="0.03"/>
        <body name="shin" pos="0.05 0 -0.2"><joint name="leg" type="slide" damping="5"/><geom size="0.04" pos="0 0 -0.2"/></body>
      </body>
    </body>
  </worldbody>
</mujoco>
