cmake_minimum_required(VERSION 3.16)
project(fmppi_stepper)

find_package(gz_sim_vendor QUIET) # ROS 2's own Gazebo is found through this
find_package(gz-sim NAMES gz-sim8 gz-sim9 gz-sim REQUIRED)
get_filename_component(package "${gz-sim_DIR}" NAME)

add_executable(fmppi_stepper stepper.cc)
target_compile_features(fmppi_stepper PRIVATE cxx_std_17)
target_link_libraries(fmppi_stepper PRIVATE ${package}::core)
# Gazebo may bring a newer C++ library than the compiler's, and that one has to be loaded whatever LD_LIBRARY_PATH says.
target_link_options(fmppi_stepper PRIVATE LINKER:--allow-shlib-undefined,--disable-new-dtags)
