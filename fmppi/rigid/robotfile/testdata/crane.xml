<!-- A fixed mechanism with what MJCF can do to joints and frames. Angles are in degrees. -->
<mujoco model="crane">
  <option timestep="1"><flag contact="disable"/></option>
  <default>
    <joint damping="0.3" armature="0.02"/>
    <default class="light"><geom density="300"/></default>
  </default>
  <worldbody>
    <geom type="plane" size="1 1 1"/>
    <body name="tower" pos="0.2 -0.1 0.5" euler="10 20 30">
      <joint name="slew" axis="0 0 2" pos="0.05 0 0" ref="25" range="-900 900"/>
      <geom type="cylinder" size="0.05 0.3"/>
      <frame pos="0 0 0.3" euler="0 90 0">
        <body name="jib" childclass="light">
          <geom type="box" size="0.03 0.04 0.4" pos="0 0 0.3"/>
          <body name="trolley" pos="0.05 0 0.2">
            <joint name="travel" type="slide" axis="0 0.1 1" ref="0.1" range="-6 6"/>
            <joint name="swing" axis="0 1 0" pos="0 0 0.02"/>
            <joint name="sway" axis="0 0 1"/>
            <geom type="capsule" fromto="0 0 0 0.3 0.02 0" size="0.02"/>
            <site name="hook" pos="0.3 0.02 0"/>
          </body>
        </body>
      </frame>
      <body name="vane" pos="-0.1 0 0.35" quat="1 2 3 4"><joint name="vane"/><geom size="0.04" pos="0.1 0 0"/></body>
    </body>
    <body name="gate" pos="2 0 0"><joint name="gate" axis="1 0 0"/><geom size="0.1" pos="0 0.3 0"/></body>
  </worldbody>
  <actuator>
    <motor joint="slew" ctrlrange="-10 10" gear="3"/><motor joint="travel"/><motor joint="swing"/>
    <motor joint="sway"/><motor joint="vane"/><motor joint="gate"/>
  </actuator>
</mujoco>
