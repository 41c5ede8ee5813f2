cmake_minimum_required(VERSION 3.20)
project(contrakt VERSION 0.1.0 LANGUAGES C)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(CONTRAKT_TESTS "Build the tests (needs googletest)" OFF)
option(CONTRAKT_BENCH "Build the benchmarks (needs GSL and SUNDIALS)" OFF)
option(CONTRAKT_WERROR "Treat warnings as errors" OFF)
option(CONTRAKT_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(top_level AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_definitions(_GNU_SOURCE)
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
pkg_check_modules(SLEEF REQUIRED IMPORTED_TARGET sleef)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)
find_path(RANDOM123_HEADERS Random123/philox.h REQUIRED)
set(dependencies PkgConfig::LAPACKE PkgConfig::SLEEF PkgConfig::XXHASH PkgConfig::JANSSON Threads::Threads
                 ${CMAKE_DL_LIBS} m)

file(GLOB kernel_sources CONFIGURE_DEPENDS kernels/*.h)
set(embedded_kernels ${PROJECT_BINARY_DIR}/generated/embedded_kernels.h)
add_custom_command(
  OUTPUT ${embedded_kernels}
  COMMAND ${CMAKE_COMMAND} -DKERNELS=${PROJECT_SOURCE_DIR}/kernels -DOUTPUT=${embedded_kernels} -P
          ${PROJECT_SOURCE_DIR}/cmake/embed.cmake
  DEPENDS ${kernel_sources} cmake/embed.cmake
  VERBATIM)

# One set of objects makes both libraries. The static one lets the tests reach internals.
file(GLOB library_sources CONFIGURE_DEPENDS src/*/*.c)
list(FILTER library_sources EXCLUDE REGEX "/src/cli/[^/]*$")
add_library(contrakt_objects OBJECT ${library_sources} ${embedded_kernels})
target_include_directories(contrakt_objects PRIVATE include src . ${PROJECT_BINARY_DIR}/generated)
target_include_directories(contrakt_objects SYSTEM PRIVATE ${RANDOM123_HEADERS})
target_link_libraries(contrakt_objects PRIVATE ${dependencies})

add_library(contrakt_shared SHARED $<TARGET_OBJECTS:contrakt_objects>)
add_library(contrakt_static STATIC $<TARGET_OBJECTS:contrakt_objects>)
foreach(library contrakt_shared contrakt_static)
  target_include_directories(${library} PUBLIC include)
  target_link_libraries(${library} PRIVATE ${dependencies})
  set_target_properties(${library} PROPERTIES OUTPUT_NAME contrakt)
endforeach()
set_target_properties(contrakt_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

file(GLOB cli_sources CONFIGURE_DEPENDS src/cli/*.c)
if(cli_sources)
  add_executable(contrakt ${cli_sources})
  target_link_libraries(contrakt PRIVATE contrakt_static PkgConfig::JANSSON m)
endif()

if(top_level)
  add_executable(demo examples/demo.c)
  target_link_libraries(demo PRIVATE contrakt_shared m)
endif()

if(CONTRAKT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(CONTRAKT_BENCH)
  add_subdirectory(bench)
endif()
