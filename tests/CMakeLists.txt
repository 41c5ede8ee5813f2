enable_language(CXX)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
find_package(GTest REQUIRED)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
# The tests spend their time in the library, and optimising them would double the build.
add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-O0>)
if(CONTRAKT_SANITIZE)
  # A sanitizer's report needs only the lines, and describing googletest's types is slow.
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-g1>)
endif()

# Where NVIDIA's headers exist, our own declarations are checked against them.
find_path(CUDA_HEADERS cuda.h PATHS ENV CUDA_HOME /usr/local/cuda PATH_SUFFIXES include)
if(CUDA_HEADERS)
  add_compile_definitions(HAVE_CUDA_HEADERS)
  include_directories(SYSTEM ${CUDA_HEADERS})
endif()

# Compiling googletest's C++ costs more than all the rest, so a build for the sanitizers can take the
# tests and the simulator from another, and instrument only the library and the command.
set(CONTRAKT_PLAIN_BUILD "" CACHE PATH "A finished build whose compiled tests this one links")
if(CONTRAKT_PLAIN_BUILD)
  file(CREATE_LINK ${CONTRAKT_PLAIN_BUILD}/gpusim ${PROJECT_BINARY_DIR}/gpusim SYMBOLIC)
  add_library(gpusim SHARED IMPORTED)
  set_target_properties(gpusim PROPERTIES IMPORTED_LOCATION ${PROJECT_BINARY_DIR}/gpusim/libcuda.so.1
                                          INTERFACE_LINK_OPTIONS LINKER:--disable-new-dtags)
else()
  add_subdirectory(gpusim)
  add_subdirectory(fuzz)
endif()

# A precompiled header needs the same flags everywhere, not -fPIC here and -fPIE there.
set(CMAKE_POSITION_INDEPENDENT_CODE OFF)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # After a plain -include, clang-tidy and clangd would try to read GCC's precompiled header.
  set(CMAKE_CXX_COMPILE_OPTIONS_USE_PCH -Winvalid-pch -Xpreprocessor -include<PCH_HEADER>)
endif()

# Gives a target the sources of a folder, or the plain build's objects. A file that names BINARY_DIR
# is always compiled, so that it runs this build's command.
function(add_folder target folder)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cpp ${folder}/*.c)
  foreach(source ${sources})
    file(STRINGS ${source} names_build REGEX BINARY_DIR)
    if(CONTRAKT_PLAIN_BUILD AND NOT names_build)
      set(source ${CONTRAKT_PLAIN_BUILD}/tests/CMakeFiles/${target}.dir/${source}.o)
    elseif(source MATCHES "[.]c$")
      set_source_files_properties(${source} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
    endif()
    target_sources(${target} PRIVATE ${source})
  endforeach()
  set_target_properties(${target} PROPERTIES LINKER_LANGUAGE CXX)
endfunction()

add_library(test_support STATIC)
add_folder(test_support support)
target_include_directories(test_support PUBLIC . ../src ..)
target_compile_definitions(test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                               BINARY_DIR="${PROJECT_BINARY_DIR}")
target_link_libraries(test_support PUBLIC contrakt_static GTest::gmock GTest::gtest
                                          PkgConfig::JANSSON)
if(NOT CONTRAKT_PLAIN_BUILD)
  target_precompile_headers(test_support PRIVATE <cmath> <filesystem> <fstream> <random>
                                                 <gmock/gmock.h>)
endif()

# Each folder of *_test.cpp files is one program.
file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
list(TRANSFORM test_sources REPLACE "/.*" "" OUTPUT_VARIABLE suites)
list(REMOVE_DUPLICATES suites)
foreach(suite ${suites})
  add_executable(${suite}_test)
  add_folder(${suite}_test ${suite})
  target_link_libraries(${suite}_test PRIVATE test_support)
  if(NOT CONTRAKT_PLAIN_BUILD)
    target_precompile_headers(${suite}_test REUSE_FROM test_support)
  endif()
  if(suite MATCHES "^(simulator|cuda|observe|summary)$")
    target_link_libraries(${suite}_test PRIVATE gpusim)
  elseif(suite MATCHES "^(cli|cluster|solve)$")
    add_dependencies(${suite}_test gpusim)
  endif()
  if(suite MATCHES "^(certify|cli|cluster|method|summary)$")
    add_dependencies(${suite}_test contrakt)
  endif()
endforeach()

add_executable(threads_test install/threads.c)
target_link_libraries(threads_test PRIVATE contrakt_shared Threads::Threads m)

include(schedule.cmake)

# It needs the simulator, which is built only here.
add_executable(gpu_model EXCLUDE_FROM_ALL ../bench/gpu/model.c)
target_include_directories(gpu_model PRIVATE .)
target_compile_definitions(gpu_model PRIVATE EXAMPLES_DIR="${PROJECT_SOURCE_DIR}/examples")
target_link_libraries(gpu_model PRIVATE contrakt_static gpusim m -Wl,--wrap=crk_clock_now)
