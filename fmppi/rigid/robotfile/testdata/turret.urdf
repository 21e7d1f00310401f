<?xml version="1.0"?>
<!-- Its joints are listed out of order. No inertial has an rpy, which MuJoCo 3.3.7 misreads. -->
<robot name="turret">
  <mujoco><option timestep="1"/></mujoco>
  <link name="stand"/>
  <link name="table">
    <inertial><origin xyz="0.02 0 0.05"/><mass value="2"/><inertia ixx="0.02" iyy="0.03" izz="0.04" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <link name="barrel">
    <inertial><origin xyz="0.2 0 0"/><mass value="1"/><inertia ixx="0.004" iyy="0.02" izz="0.021" ixy="0.001" ixz="-0.0005" iyz="0.0002"/></inertial>
  </link>
  <link name="camera">
    <inertial><mass value="0.3"/><inertia ixx="0.001" iyy="0.001" izz="0.001" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <link name="ram">
    <inertial><origin xyz="0 0.01 0.1"/><mass value="0.5"/><inertia ixx="0.003" iyy="0.003" izz="0.001" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="extend" type="prismatic">
    <parent link="camera"/><child link="ram"/><origin xyz="0.1 0 0" rpy="0 1.2 0"/><axis xyz="0 0 -1"/><limit lower="-7" upper="8" effort="50" velocity="1"/>
  </joint>
  <joint name="pan" type="continuous">
    <parent link="stand"/><child link="table"/><origin xyz="0 0 0.3" rpy="0.1 0 0"/><axis xyz="0 0 1"/><dynamics damping="0.2"/>
  </joint>
  <joint name="tilt" type="revolute">
    <parent link="table"/><child link="barrel"/><origin xyz="0 0.05 0.1" rpy="1.5707963267949 0 0.4"/><limit lower="-9" upper="9" effort="12" velocity="1"/>
  </joint>
  <joint name="mount" type="fixed"><parent link="barrel"/><child link="camera"/><origin xyz="0.1 0.04 0" rpy="0 0 0.7"/></joint>
</robot>
