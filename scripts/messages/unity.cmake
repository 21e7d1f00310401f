# For embed-ros. Most of the time to build a package of messages goes into reading the same C++ headers for each, so
# compile each library as one file where the generated code allows that.
function(unite_cpp_libraries)
  foreach(flavour c cpp fastrtps_c fastrtps_cpp)
    set_target_properties(${PROJECT_NAME}__rosidl_typesupport_${flavour} PROPERTIES UNITY_BUILD ON)
  endforeach()
endfunction()

if(CMAKE_VERSION VERSION_GREATER_EQUAL 3.19)
  cmake_language(DEFER CALL unite_cpp_libraries)
endif()
