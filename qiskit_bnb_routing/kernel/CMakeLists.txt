cmake_minimum_required(VERSION 3.19)
project(kernel LANGUAGES CXX)

option(BNB_WERROR "Treat compiler warnings as errors" OFF)
option(BNB_SANITIZE "Build with AddressSanitizer, UBSan and BNB_ASSERT" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

# Alone, a source file spends most of its time on the standard headers, so files are compiled in
# three batches: exact/, bindings/ and all others. Names that are local to a file must therefore
# differ within its batch. A compiler cache does better file by file.
if(NOT DEFINED CMAKE_UNITY_BUILD AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(Threads REQUIRED)

# pip unpacks nanobind in a new place for each build, which would recompile all that includes it.
# This copy stays where it is, and changes only when nanobind does.
if(SKBUILD)
  execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
    OUTPUT_VARIABLE cmake_dir OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  get_filename_component(unpacked ${cmake_dir}/.. ABSOLUTE)
  file(GLOB_RECURSE files RELATIVE ${unpacked} ${unpacked}/*)
  foreach(file IN LISTS files)
    configure_file(${unpacked}/${file} nanobind/${file} COPYONLY)
  endforeach()
  set(nanobind_DIR ${CMAKE_CURRENT_BINARY_DIR}/nanobind/cmake)
endif()
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.cpp)
set(bindings ${sources})
list(FILTER bindings INCLUDE REGEX "^bindings/")
list(REMOVE_ITEM sources ${bindings})

add_library(searches OBJECT ${sources})
set_target_properties(searches PROPERTIES
  UNITY_BUILD_MODE GROUP POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
foreach(source IN LISTS sources)
  if(source MATCHES "^exact/")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP exact)
  else()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP others)
  endif()
endforeach()

nanobind_add_module(_native NOMINSIZE NB_SUPPRESS_WARNINGS ${bindings} $<TARGET_OBJECTS:searches>)
get_target_property(nanobind_runtime _native LINK_LIBRARIES)
list(FILTER nanobind_runtime INCLUDE REGEX "^nanobind")
# It needs no more, and the headers of C++17 are quicker to read.
set_target_properties(${nanobind_runtime} PROPERTIES CXX_STANDARD 17)
if(nanobind_VERSION VERSION_LESS 3.1)
  # A header of older releases has no include guard.
  set_target_properties(${nanobind_runtime} PROPERTIES UNITY_BUILD OFF)
endif()

add_library(shared_options INTERFACE)
target_include_directories(shared_options INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(shared_options INTERFACE Threads::Threads)
target_link_libraries(searches PRIVATE shared_options)
target_link_libraries(_native PRIVATE shared_options)

if(MSVC)
  target_compile_options(shared_options INTERFACE /bigobj /utf-8)
else()
  # Without fused multiply-adds, beam scores round alike on every processor.
  target_compile_options(shared_options INTERFACE -ffp-contract=off -fno-stack-protector)
  # No search spends time in these two, so they get what is quickest to compile.
  target_compile_options(_native PRIVATE $<$<CONFIG:Release>:-O1>)
  target_compile_options(${nanobind_runtime} PRIVATE $<$<CONFIG:Release>:-Og>)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm")
    # The byte shuffle, which every x86-64 processor since 2011 has.
    target_compile_options(shared_options INTERFACE -mssse3)
  endif()
  if(BNB_WERROR)
    target_compile_options(shared_options INTERFACE -Wall -Wextra -Wpedantic -Wshadow -Werror)
  endif()
  if(BNB_SANITIZE)
    set(sanitize -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_options(shared_options INTERFACE ${sanitize} -O1 -g1 -fno-omit-frame-pointer)
    target_link_options(shared_options INTERFACE ${sanitize})
    target_compile_definitions(shared_options INTERFACE BNB_CHECKED)
  endif()
endif()

# By these digests, a clone knows an installed kernel that was built from its own C++.
file(GLOB_RECURSE files *.cpp *.hpp)
foreach(file IN LISTS files)
  file(SHA256 ${file} digest)
  string(APPEND digests "${digest}\n")
endforeach()
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/sources.sha256 ${digests})

install(TARGETS _native LIBRARY DESTINATION qiskit_bnb_routing/kernel)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/sources.sha256 DESTINATION qiskit_bnb_routing/kernel)
