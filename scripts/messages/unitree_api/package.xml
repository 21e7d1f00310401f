<?xml version="1.0"?>
<package format="3">
  <name>unitree_api</name>
  <version>0.0.1</version>
  <description>Stands in for the part of unitree_api that fmppi uses.</description>
  <maintainer email="maintainers@fmppi.invalid">fmppi maintainers</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
