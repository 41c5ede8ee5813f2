cmake_minimum_required(VERSION 3.20)
project(contrakt LANGUAGES C DESCRIPTION "Integrates one ODE model for many parameter sets at once")

# The header has the only copy of the version. Given to project(), it would also become the version
# of a parent project that has none.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS include/contrakt/base.h)
file(STRINGS include/contrakt/base.h version_line REGEX "^#define CRK_VERSION ")
string(REGEX MATCH "([0-9]+)[.][0-9]+[.][0-9]+" PROJECT_VERSION "${version_line}")
set(PROJECT_VERSION_MAJOR ${CMAKE_MATCH_1})

# Every target and cache variable that a parent project can see starts with our name.
string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(CONTRAKT_COMMAND "Build the command and its modules" ${top_level})
option(CONTRAKT_INSTALL "Add the rules of cmake --install" ${top_level})
if(top_level)
  option(CONTRAKT_TESTS "Build the tests (needs googletest)" OFF)
  option(CONTRAKT_BENCH "Build the benchmarks (needs GSL and SUNDIALS)" OFF)
  option(CONTRAKT_WERROR "Treat warnings as errors" OFF)
  option(CONTRAKT_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# Static names repeat from file to file.
set(CMAKE_UNITY_BUILD OFF)

add_compile_definitions(_GNU_SOURCE)
# A parent's or a user's fast math would remove the checks for NaN and void the certificates.
add_compile_options($<$<COMPILE_LANGUAGE:C>:-fno-fast-math>)
add_link_options(-fno-fast-math)
# Without contraction, sweeps and saved times have the same bits on every machine.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wformat=2 -ffp-contract=off
                    $<$<COMPILE_LANGUAGE:C>:-Wmissing-prototypes>)
if(CONTRAKT_WERROR)
  add_compile_options(-Werror)
endif()
if(CONTRAKT_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -g -fno-omit-frame-pointer)
  add_link_options(${sanitizers})
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
set(needed_packages lapacke sleef libxxhash jansson)
pkg_check_modules(CONTRAKT_NEEDS REQUIRED IMPORTED_TARGET ${needed_packages})
unset(prefix_result CACHE) # which FindPkgConfig leaves behind
find_path(CONTRAKT_RANDOM123 Random123/philox.h REQUIRED)
set(dependencies PkgConfig::CONTRAKT_NEEDS Threads::Threads ${CMAKE_DL_LIBS} m)
include(cmake/lapack.cmake)

file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS kernels/*.h)
set(embedded_kernels ${PROJECT_BINARY_DIR}/generated/embedded_kernels.h)
add_custom_command(
  OUTPUT ${embedded_kernels}
  COMMAND ${CMAKE_COMMAND} -DKERNELS=${PROJECT_SOURCE_DIR}/kernels -DOUTPUT=${embedded_kernels} -P
          ${PROJECT_SOURCE_DIR}/cmake/embed.cmake
  DEPENDS ${kernel_sources} cmake/embed.cmake
  VERBATIM)

# One set of objects makes both libraries. The static one lets the tests reach internals.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} src/*.c)
list(FILTER library_sources EXCLUDE REGEX "^src/(cli|mpi)/")
add_library(contrakt_objects OBJECT ${library_sources} ${embedded_kernels})
# These come before a parent's folders, which may have a base/error.h of their own.
target_include_directories(contrakt_objects BEFORE PRIVATE include src .
                                                           ${PROJECT_BINARY_DIR}/generated)
target_include_directories(contrakt_objects SYSTEM PRIVATE ${CONTRAKT_RANDOM123})
target_link_libraries(contrakt_objects PRIVATE ${dependencies})

add_library(contrakt_shared SHARED $<TARGET_OBJECTS:contrakt_objects>)
add_library(contrakt_static STATIC $<TARGET_OBJECTS:contrakt_objects>)
add_library(contrakt::contrakt ALIAS contrakt_shared)
add_library(contrakt::static ALIAS contrakt_static)
# A program that links the static library chooses its own LAPACK.
target_link_libraries(contrakt_shared PRIVATE ${private_lapack})
foreach(library contrakt_shared contrakt_static)
  target_include_directories(${library} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(${library} PRIVATE ${dependencies})
  set_target_properties(${library} PROPERTIES OUTPUT_NAME contrakt)
endforeach()
set_target_properties(contrakt_shared PROPERTIES VERSION ${PROJECT_VERSION}
                                                 SOVERSION ${PROJECT_VERSION_MAJOR})

# A module needs a heavy library, and is loaded only when it is used. A program that links the static
# library looks for it in its own folder, as in a build, and then in CONTRAKT_MODULE_FOLDER, which is
# relative so that an installation can move.
set(module_folder ../lib/contrakt)
if(CONTRAKT_INSTALL)
  include(GNUInstallDirs)
  file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/contrakt)
endif()
set_property(SOURCE src/ensemble/module.c PROPERTY COMPILE_DEFINITIONS
                                                   CONTRAKT_MODULE_FOLDER="${module_folder}")
if(CONTRAKT_COMMAND)
  file(GLOB_RECURSE cli_sources CONFIGURE_DEPENDS src/cli/*.c)
  add_executable(contrakt ${cli_sources})
  target_link_libraries(contrakt PRIVATE contrakt_static ${private_lapack} ${dependencies})
  include(cmake/modules.cmake)
  include(cmake/mpi.cmake OPTIONAL)
endif()
if(CONTRAKT_INSTALL)
  include(cmake/install.cmake)
endif()
if(NOT top_level)
  return()
endif()

if(CONTRAKT_INSTALL)
  include(cmake/debian.cmake)
endif()
# For the Python package, when CONTRAKT_BUILD names this build.
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/include/contrakt ${PROJECT_BINARY_DIR}/headers SYMBOLIC)
add_executable(demo examples/demo.c)
target_link_libraries(demo PRIVATE contrakt_shared m)
if(CONTRAKT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(CONTRAKT_BENCH)
  add_subdirectory(bench)
endif()
