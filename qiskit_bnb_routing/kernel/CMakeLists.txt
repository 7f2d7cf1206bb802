cmake_minimum_required(VERSION 3.18)
project(qiskit_bnb_routing LANGUAGES CXX)

option(BNB_WERROR "Treat compiler warnings as errors" OFF)
option(BNB_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
file(GLOB bindings CONFIGURE_DEPENDS bindings/*.cpp)
nanobind_add_module(_native NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_include_directories(_native PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(_native PRIVATE Threads::Threads)

# The standard headers are half of the compile time. A compiler cache does better without this.
if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
  target_precompile_headers(_native PRIVATE <algorithm> <array> <chrono> <condition_variable>
    <functional> <map> <memory> <numeric> <optional> <span> <stdexcept> <thread> <vector>)
  set_source_files_properties(${bindings} exact/spaces/lane_space.cpp
    PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
endif()

if(NOT MSVC)
  # Without fused multiply-adds, beam scores round alike on every processor.
  target_compile_options(_native PRIVATE -Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off)
  set_source_files_properties(${bindings} PROPERTIES COMPILE_OPTIONS -O1)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm")
    # The byte shuffle, which every x86-64 processor since 2011 has.
    set_source_files_properties(exact/spaces/lane_space.cpp PROPERTIES COMPILE_OPTIONS -mssse3)
  endif()
  if(BNB_WERROR)
    target_compile_options(_native PRIVATE -Werror)
  endif()
  if(BNB_SANITIZE)
    set(sanitize -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_options(_native PRIVATE ${sanitize} -O1 -g1 -fno-omit-frame-pointer)
    target_link_options(_native PRIVATE ${sanitize})
    target_compile_definitions(_native PRIVATE BNB_CHECKED)
  endif()
endif()

install(TARGETS _native LIBRARY DESTINATION qiskit_bnb_routing/kernel)
