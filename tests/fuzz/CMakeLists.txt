# Within the tests, the targets are only compiled. scripts/fuzz.sh builds this folder as a project
# of its own, with clang, around an instrumented library.
cmake_minimum_required(VERSION 3.20)
set(targets csv npy model safetensors table tableau)
list(TRANSFORM targets APPEND .c OUTPUT_VARIABLE sources)

if(NOT CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  add_library(fuzz_targets OBJECT ${sources} support.c)
  target_include_directories(fuzz_targets PRIVATE ../../include ../../src)
  return()
endif()

project(contrakt_fuzz LANGUAGES C)
set(instruments -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
                -fprofile-instr-generate)
add_compile_options(${instruments} -fsanitize=fuzzer-no-link -fcoverage-mapping -O1 -g)
add_subdirectory(../.. contrakt EXCLUDE_FROM_ALL)

foreach(target ${targets})
  add_executable(fuzz_${target} ${target}.c support.c)
  target_compile_definitions(fuzz_${target} PRIVATE _GNU_SOURCE)
  target_include_directories(fuzz_${target} PRIVATE ../../src)
  target_link_libraries(fuzz_${target} PRIVATE contrakt_static ${instruments} -fsanitize=fuzzer)
endforeach()
target_link_options(fuzz_model PRIVATE -Wl,--wrap=open)
