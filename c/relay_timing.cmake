# Defines the library `relay_timing`, which Cargo builds. Set these before you include this file:
#
#   RELAY_TIMING_CODE      the absolute path of the code file
#   RELAY_TIMING_TARGET    for a chip, its Rust target, such as thumbv6m-none-eabi
#   RELAY_TIMING_NODE      to save flash, the only node that the program will start
#   RELAY_TIMING_SAMPLES   to save RAM, the most samples that it will take in a slot
#
# RELAY_TIMING_BUILD is Cargo's folder, by default within CMake's.

set(RELAY_TIMING_BUILD ${CMAKE_CURRENT_BINARY_DIR}/relay_timing CACHE PATH "Cargo's target folder")
set(rt_library ${RELAY_TIMING_BUILD}/${RELAY_TIMING_TARGET}/release/librelay_timing_c.a)
set(rt_options --release --locked --manifest-path ${CMAKE_CURRENT_LIST_DIR}/Cargo.toml --target-dir ${RELAY_TIMING_BUILD})
if(RELAY_TIMING_TARGET)
  list(APPEND rt_options --target ${RELAY_TIMING_TARGET})
endif()
foreach(name RELAY_TIMING_CODE RELAY_TIMING_NODE RELAY_TIMING_SAMPLES)
  if(DEFINED ${name})
    list(APPEND rt_settings "${name}=${${name}}")
  endif()
endforeach()

add_custom_target(relay_timing_cargo
  COMMAND ${CMAKE_COMMAND} -E env ${rt_settings} cargo build ${rt_options}
  BYPRODUCTS ${rt_library}
  VERBATIM)

add_library(relay_timing INTERFACE)
add_dependencies(relay_timing relay_timing_cargo)
target_include_directories(relay_timing INTERFACE ${CMAKE_CURRENT_LIST_DIR})
target_link_libraries(relay_timing INTERFACE ${rt_library})
