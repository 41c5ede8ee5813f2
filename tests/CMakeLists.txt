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

add_subdirectory(gpusim)
add_subdirectory(fuzz)

# A precompiled header needs the same flags everywhere, not -fPIC here and -fPIE there.
set(CMAKE_POSITION_INDEPENDENT_CODE OFF)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # After a plain -include, clang-tidy and clangd would try to read GCC's precompiled header.
  set(CMAKE_CXX_COMPILE_OPTIONS_USE_PCH -Winvalid-pch -Xpreprocessor -include<PCH_HEADER>)
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support OBJECT ${support_sources})
target_include_directories(test_support PUBLIC . ../src ..)
target_compile_definitions(test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                               BINARY_DIR="${PROJECT_BINARY_DIR}")
target_link_libraries(test_support PUBLIC contrakt_static GTest::gmock GTest::gtest
                                          PkgConfig::JANSSON)
target_precompile_headers(test_support PRIVATE <cmath> <filesystem> <fstream> <random>
                                               <gmock/gmock.h>)

# Each folder of *_test.cpp files is one program.
file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
list(TRANSFORM test_sources REPLACE "/.*" "" OUTPUT_VARIABLE suites)
list(REMOVE_DUPLICATES suites)
foreach(suite ${suites})
  file(GLOB sources CONFIGURE_DEPENDS ${suite}/*.cpp ${suite}/*.c)
  add_executable(${suite}_test ${sources})
  target_link_libraries(${suite}_test PRIVATE test_support)
  target_precompile_headers(${suite}_test REUSE_FROM test_support)
  list(FILTER sources INCLUDE REGEX "[.]c$")
  set_source_files_properties(${sources} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
  add_test(NAME ${suite} COMMAND ${suite}_test --gtest_brief=1)
endforeach()
foreach(suite simulator cuda observe summary)
  if(TARGET ${suite}_test)
    target_link_libraries(${suite}_test PRIVATE gpusim)
  endif()
endforeach()
foreach(suite cli solve cluster)
  if(TARGET ${suite}_test)
    add_dependencies(${suite}_test gpusim)
  endif()
endforeach()
foreach(suite cli certify method cluster summary)
  if(TARGET ${suite}_test)
    add_dependencies(${suite}_test contrakt)
  endif()
endforeach()

# The solver's suite once more, with the simulator in place of the machine's driver.
# The staged driver is spared three tests that take it through millions of launches.
set(long "*ReachesThePublished*:*ThatCannotConverge*:*DependOnTheBatch*")
add_test(NAME solve_fused COMMAND solve_test --gtest_brief=1 --gtest_filter=Cuda/*/0)
add_test(NAME solve_staged COMMAND solve_test --gtest_brief=1 --gtest_filter=Cuda/*/1-${long})
set_tests_properties(solve_fused solve_staged PROPERTIES COST 100 ENVIRONMENT
                     "LD_LIBRARY_PATH=${PROJECT_BINARY_DIR}/gpusim:$ENV{LD_LIBRARY_PATH}")

# It needs the simulator, which is built only here.
add_executable(gpu_model EXCLUDE_FROM_ALL ../bench/gpu/model.c)
target_include_directories(gpu_model PRIVATE .)
target_compile_definitions(gpu_model PRIVATE EXAMPLES_DIR="${PROJECT_SOURCE_DIR}/examples")
target_link_libraries(gpu_model PRIVATE contrakt_static gpusim m -Wl,--wrap=crk_clock_now)
