cmake_minimum_required(VERSION 3.18)
project(chain C)

set(RELAY_TIMING_CODE ${CMAKE_CURRENT_SOURCE_DIR}/code.toml)
include(../relay_timing.cmake)

add_executable(chain chain.c)
target_link_libraries(chain PRIVATE relay_timing)
