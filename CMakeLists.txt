cmake_minimum_required(VERSION 3.16)
project(fmppi)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB messages CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/msgs" msgs/msg/*.msg)
list(TRANSFORM messages PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/msgs:")
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

find_program(GO go)
if(NOT GO)
  message(FATAL_ERROR "fmppi is written in Go, and there is no go on PATH: see docs/install.md")
endif()

# Go knows what is out of date, so this runs at every build.
set(go_output "${CMAKE_CURRENT_BINARY_DIR}/go")
add_custom_target(go_executables ALL COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/scripts/build-go" "${go_output}" VERBATIM)
file(GLOB nodes CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/nodes" nodes/*/main.go)
list(TRANSFORM nodes REPLACE "(.*)/main.go" "${go_output}/\\1")
install(PROGRAMS ${nodes} DESTINATION lib/${PROJECT_NAME})
install(DIRECTORY "${go_output}/mujoco" DESTINATION lib/${PROJECT_NAME})
install(FILES LICENSE DESTINATION share/${PROJECT_NAME})
install(PROGRAMS scripts/demo.py DESTINATION lib/${PROJECT_NAME} RENAME demo)
install(PROGRAMS examples/three_goals.py DESTINATION lib/${PROJECT_NAME} RENAME three_goals)
install(PROGRAMS "${go_output}/fmppi" DESTINATION bin)

foreach(folder params launch gazebo ros2_control rviz)
  install(DIRECTORY ${folder} DESTINATION share/${PROJECT_NAME} PATTERN "*.go" EXCLUDE PATTERN __pycache__ EXCLUDE)
endforeach()

# The tests that need only the installed package: no Go, and no download.
if(BUILD_TESTING)
  foreach(name doctor flight foreign_messages gazebo install launch launch_plan orders parameters startup)
    set(result "${AMENT_TEST_RESULTS_DIR}/${PROJECT_NAME}/${name}.xunit.xml")
    ament_add_test(${name} RESULT_FILE "${result}" TIMEOUT 1200 ENV CI= PYTHONDONTWRITEBYTECODE=1
      COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/scripts/loopback" "${Python3_EXECUTABLE}" -m pytest -p no:cacheprovider
        "${CMAKE_CURRENT_SOURCE_DIR}/test/test_${name}.py" "--junit-xml=${result}")
  endforeach()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
