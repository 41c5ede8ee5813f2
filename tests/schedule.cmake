# What ctest runs. It starts the tests of the highest COST first, so that no core is left alone with
# a long one at the end.

# add_suite(NAME PROGRAM FILTER SHARDS [PROPERTY VALUE]...) runs a program in parallel parts.
function(add_suite name program filter shards)
  foreach(shard RANGE 1 ${shards})
    set(test ${name})
    if(shards GREATER 1)
      set(test ${name}_${shard})
    endif()
    math(EXPR index "${shard} - 1")
    add_test(NAME ${test} COMMAND env GTEST_TOTAL_SHARDS=${shards} GTEST_SHARD_INDEX=${index}
                                  $<TARGET_FILE:${program}> --gtest_brief=1 --gtest_filter=${filter})
    set_tests_properties(${test} PROPERTIES COST ${shards} ${ARGN})
  endforeach()
endfunction()

set(kernel_tests *)
set(fused_tests Cuda/*/0)
# The staged driver is spared three tests that take it through millions of launches.
set(staged_tests Cuda/*/1-*ReachesThePublished*:*ThatCannotConverge*:*DependOnTheBatch*)
set(simulated_shards 4)

# Kernels, NVRTC and the simulator are not instrumented. Of the tests that spend their time there, the
# quick run under the sanitizers keeps those that take a path of their own through the library.
if(CONTRAKT_PLAIN_BUILD)
  list(REMOVE_ITEM suites simulator)
  set(kernel_tests -Nvrtc.CompilesForEach*:Nvrtc.CompilesEveryWeight*)
  set(paths Callback ThreadsSolve LargeSparse TrainedSpiral FourWeights SinglePrecisionSees
            EventsReset ShortPulse FeaturesAre StopsOnce GlobalError EmptySpan)
  list(TRANSFORM paths REPLACE ".+" "Cuda/*\\0*/0" OUTPUT_VARIABLE fused_tests)
  list(TRANSFORM paths REPLACE ".+" "Cuda/*\\0*/1" OUTPUT_VARIABLE staged_tests)
  list(APPEND fused_tests Cuda/OnGpu.* Cuda/*AStreamHas*/0 Cuda/*EveryLayout/0)
  list(JOIN fused_tests : fused_tests)
  list(JOIN staged_tests : staged_tests)
  set(simulated_shards 1)
endif()

list(REMOVE_ITEM suites kernel solve)
foreach(suite ${suites})
  add_suite(${suite} ${suite}_test * 1)
endforeach()
add_suite(kernel kernel_test ${kernel_tests} 2)
add_suite(solve solve_test * 3)

# The solver's suite once more, with the simulator in place of the machine's driver.
set(simulated ENVIRONMENT "LD_LIBRARY_PATH=${PROJECT_BINARY_DIR}/gpusim:$ENV{LD_LIBRARY_PATH}")
add_suite(solve_fused solve_test ${fused_tests} ${simulated_shards} ${simulated})
add_suite(solve_staged solve_test ${staged_tests} ${simulated_shards} ${simulated})

# With no usable cache, both threads compile.
add_test(NAME threads COMMAND threads_test)
set_tests_properties(threads PROPERTIES TIMEOUT 120 ENVIRONMENT CONTRAKT_CACHE=/dev/null)

# Neither Python nor a user's program can load an instrumented library.
if(CONTRAKT_SANITIZE)
  return()
endif()
if(EXISTS ${PROJECT_SOURCE_DIR}/python/tests)
  add_test(NAME python COMMAND ${PROJECT_SOURCE_DIR}/scripts/pytest.sh ${PROJECT_BINARY_DIR})
  add_test(NAME compatibility COMMAND env TESTS=tests/compatibility
                                      ${PROJECT_SOURCE_DIR}/scripts/pytest.sh ${PROJECT_BINARY_DIR})
  set_tests_properties(python compatibility PROPERTIES COST 2)
endif()
add_test(NAME hunt COMMAND ${PROJECT_SOURCE_DIR}/scripts/hunt.sh ${PROJECT_BINARY_DIR}
                           --quick --count 360 --jobs 1)
add_test(NAME hunt_verdict COMMAND env TESTS=tests/hunt
                                   ${PROJECT_SOURCE_DIR}/scripts/pytest.sh ${PROJECT_BINARY_DIR})
set_tests_properties(hunt PROPERTIES COST 3)
if(CONTRAKT_INSTALL)
  set(here ${CMAKE_CURRENT_SOURCE_DIR})
  add_test(NAME install COMMAND ${here}/install/moved.sh ${PROJECT_BINARY_DIR})
  add_test(NAME readme COMMAND ${here}/readme/run.sh ${PROJECT_BINARY_DIR} README.md docs/library.md)
  add_test(NAME readme_faults COMMAND ${here}/readme/faults.sh ${PROJECT_BINARY_DIR})
  # Each writes the build's install_manifest.txt.
  set_tests_properties(install readme readme_faults PROPERTIES RESOURCE_LOCK manifest)
endif()
