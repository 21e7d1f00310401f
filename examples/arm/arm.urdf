<?xml version="1.0"?>
<!-- An imaginary arm, 1.36 m tall when it points straight up. Each link is a solid cylinder of 5 cm radius. -->
<robot name="arm">
  <link name="base"/>

  <joint name="shoulder_pan" type="revolute">
    <parent link="base"/><child link="turret"/><origin xyz="0 0 0.15"/><axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="120" velocity="3"/><dynamics damping="2"/>
  </joint>
  <link name="turret">
    <inertial>
      <origin xyz="0 0 0.1"/><mass value="4.0"/><inertia ixx="0.0158" iyy="0.0158" izz="0.005" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><origin xyz="0 0 0.1"/><geometry><cylinder radius="0.05" length="0.2"/></geometry></collision>
  </link>

  <joint name="shoulder_lift" type="revolute">
    <parent link="turret"/><child link="shoulder"/><origin xyz="0 0 0.2"/><axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" effort="120" velocity="3"/><dynamics damping="2"/>
  </joint>
  <link name="shoulder">
    <inertial>
      <origin xyz="0 0 0.1"/><mass value="4.0"/><inertia ixx="0.0158" iyy="0.0158" izz="0.005" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><origin xyz="0 0 0.1"/><geometry><cylinder radius="0.05" length="0.2"/></geometry></collision>
  </link>

  <joint name="upper_arm_roll" type="revolute">
    <parent link="shoulder"/><child link="upper_arm"/><origin xyz="0 0 0.2"/><axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="70" velocity="3"/><dynamics damping="1.2"/>
  </joint>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0 0 0.11"/><mass value="3.0"/><inertia ixx="0.014" iyy="0.014" izz="0.00375" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><origin xyz="0 0 0.11"/><geometry><cylinder radius="0.05" length="0.22"/></geometry></collision>
  </link>

  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/><child link="forearm"/><origin xyz="0 0 0.22"/><axis xyz="0 1 0"/>
    <limit lower="-2.3" upper="2.3" effort="70" velocity="3"/><dynamics damping="1.2"/>
  </joint>
  <link name="forearm">
    <inertial>
      <origin xyz="0 0 0.1"/><mass value="2.7"/><inertia ixx="0.0107" iyy="0.0107" izz="0.00338" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><origin xyz="0 0 0.1"/><geometry><cylinder radius="0.05" length="0.2"/></geometry></collision>
  </link>

  <joint name="forearm_roll" type="revolute">
    <parent link="forearm"/><child link="wrist"/><origin xyz="0 0 0.2"/><axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="30" velocity="3"/><dynamics damping="0.5"/>
  </joint>
  <link name="wrist">
    <inertial>
      <origin xyz="0 0 0.1"/><mass value="1.8"/><inertia ixx="0.00713" iyy="0.00713" izz="0.00225" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><origin xyz="0 0 0.1"/><geometry><cylinder radius="0.05" length="0.2"/></geometry></collision>
  </link>

  <joint name="wrist_bend" type="revolute">
    <parent link="wrist"/><child link="hand"/><origin xyz="0 0 0.2"/><axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" effort="30" velocity="3"/><dynamics damping="0.5"/>
  </joint>
  <link name="hand">
    <inertial>
      <origin xyz="0 0 0.045"/><mass value="1.5"/><inertia ixx="0.00195" iyy="0.00195" izz="0.00188" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><origin xyz="0 0 0.045"/><geometry><cylinder radius="0.05" length="0.09"/></geometry></collision>
  </link>

  <joint name="wrist_roll" type="revolute">
    <parent link="hand"/><child link="flange"/><origin xyz="0 0 0.09"/><axis xyz="0 0 1"/>
    <limit lower="-3.0" upper="3.0" effort="10" velocity="3"/><dynamics damping="0.17"/>
  </joint>
  <link name="flange">
    <inertial>
      <origin xyz="0 0 0.05"/><mass value="1.0"/><inertia ixx="0.00146" iyy="0.00146" izz="0.00125" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><origin xyz="0 0 0.05"/><geometry><cylinder radius="0.05" length="0.1"/></geometry></collision>
  </link>

  <joint name="tool_mount" type="fixed"><parent link="flange"/><child link="tool"/><origin xyz="0 0 0.1"/></joint>
  <link name="tool"/>
</robot>
