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

list(REMOVE_ITEM suites solve)
foreach(suite ${suites})
  add_suite(${suite} ${suite}_test * 1)
endforeach()
add_suite(solve solve_test * 3)

# The solver's suite once more, with the simulator in place of the machine's driver.
# The staged driver is spared three tests that take it through millions of launches.
set(simulated ENVIRONMENT "LD_LIBRARY_PATH=${PROJECT_BINARY_DIR}/gpusim:$ENV{LD_LIBRARY_PATH}")
set(long "*ReachesThePublished*:*ThatCannotConverge*:*DependOnTheBatch*")
add_suite(solve_fused solve_test Cuda/*/0 4 ${simulated})
add_suite(solve_staged solve_test Cuda/*/1-${long} 4 ${simulated})

# With no usable cache, both threads compile.
add_test(NAME threads COMMAND threads_test)
set_tests_properties(threads PROPERTIES TIMEOUT 120 ENVIRONMENT CONTRAKT_CACHE=/dev/null)

# Neither Python nor a user's program can load an instrumented library.
if(CONTRAKT_SANITIZE)
  return()
endif()
if(EXISTS ${PROJECT_SOURCE_DIR}/python/tests)
  add_test(NAME python COMMAND ${PROJECT_SOURCE_DIR}/scripts/pytest.sh ${PROJECT_BINARY_DIR})
  set_tests_properties(python PROPERTIES COST 2)
endif()
if(CONTRAKT_INSTALL)
  set(here ${CMAKE_CURRENT_SOURCE_DIR})
  add_test(NAME install COMMAND ${here}/install/moved.sh ${PROJECT_BINARY_DIR})
  add_test(NAME readme COMMAND ${here}/readme/run.sh ${PROJECT_BINARY_DIR} README.md docs/library.md)
  add_test(NAME readme_faults COMMAND ${here}/readme/faults.sh ${PROJECT_BINARY_DIR})
  # Each writes the build's install_manifest.txt.
  set_tests_properties(install readme readme_faults PROPERTIES RESOURCE_LOCK manifest)
endif()
