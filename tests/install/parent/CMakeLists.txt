# A user's project that builds contrakt as a part of itself, from the folder SOURCE or the git URL.
# Configuring it fails if anything leaks out of contrakt.
cmake_minimum_required(VERSION 3.20)
project(parent LANGUAGES C)
include(FetchContent)
enable_testing()

# What contrakt may look for without changing anything for us.
find_package(Threads)
find_package(PkgConfig)

# Names that a careless project would take, and a flag that it must not take over.
add_custom_target(demo)
add_compile_options(-ffast-math)

function(describe_cache result)
  get_cmake_property(names CACHE_VARIABLES)
  list(FILTER names EXCLUDE REGEX "CONTRAKT|^contrakt_|^FETCHCONTENT_|GIT_EXECUTABLE")
  set(entries "")
  foreach(name ${names})
    list(APPEND entries "${name}=$CACHE{${name}}")
  endforeach()
  set(${result} "${entries}" PARENT_SCOPE)
endfunction()

describe_cache(before)
if(URL)
  FetchContent_Declare(contrakt GIT_REPOSITORY ${URL} GIT_TAG ${TAG})
  FetchContent_MakeAvailable(contrakt)
else()
  add_subdirectory(${SOURCE} contrakt)
endif()
describe_cache(leaks)
list(REMOVE_ITEM leaks ${before})

get_directory_property(targets DIRECTORY ${contrakt_SOURCE_DIR} BUILDSYSTEM_TARGETS)
list(FILTER targets EXCLUDE REGEX "^contrakt(_|$)")
list(APPEND leaks ${targets})
foreach(library contrakt::contrakt contrakt::static)
  foreach(property COMPILE_OPTIONS COMPILE_DEFINITIONS COMPILE_FEATURES LINK_OPTIONS)
    get_target_property(value ${library} INTERFACE_${property})
    if(value)
      list(APPEND leaks ${value})
    endif()
  endforeach()
endforeach()
if(leaks)
  message(FATAL_ERROR "contrakt leaks: ${leaks}")
endif()

add_executable(sweep_shared ../user/sweep.c)
target_link_libraries(sweep_shared PRIVATE contrakt::contrakt)
add_executable(sweep_static ../user/sweep.c)
target_link_libraries(sweep_static PRIVATE contrakt::static)
