# The native part of the wheel: the command, the shared library and the libraries that they need.
cmake_minimum_required(VERSION 3.20)
project(contrakt_wheel LANGUAGES C)

find_package(PkgConfig QUIET)
set(missing "")
if(PKG_CONFIG_FOUND)
  foreach(package lapacke sleef libxxhash jansson)
    pkg_check_modules(has_${package} QUIET ${package})
    if(NOT has_${package}_FOUND)
      list(APPEND missing ${package})
    endif()
  endforeach()
else()
  list(APPEND missing pkg-config)
endif()
find_path(CONTRAKT_RANDOM123 Random123/philox.h)
if(NOT CONTRAKT_RANDOM123)
  list(APPEND missing Random123)
endif()
if(missing)
  list(JOIN missing ", " missing)
  message(FATAL_ERROR
    "contrakt cannot be built, because pip does not install what is missing: ${missing}.\n"
    "On Debian or Ubuntu, run this and try again:\n"
    "  apt install pkg-config libsleef-dev libxxhash-dev libjansson-dev liblapacke-dev librandom123-dev\n"
    "Elsewhere, install the development packages of SLEEF, xxHash, Jansson, LAPACKE and Random123.")
endif()

set(CONTRAKT_COMMAND ON CACHE BOOL "")
add_subdirectory(.. library)

# A wheel holds no links, so the library has one name.
set_property(TARGET contrakt_shared PROPERTY VERSION)
set_property(TARGET contrakt_shared PROPERTY SOVERSION)
foreach(target contrakt contrakt_shared)
  set_property(TARGET ${target} PROPERTY INSTALL_RPATH "$ORIGIN/../lib")
  # Unlike a RUNPATH, an RPATH also serves the copied libraries, which need each other.
  target_link_options(${target} PRIVATE LINKER:--disable-new-dtags)
endforeach()
install(TARGETS contrakt contrakt_shared RUNTIME DESTINATION bin LIBRARY DESTINATION lib)
# The package reads its structs and prototypes from these.
install(DIRECTORY ../include/contrakt/ DESTINATION lib/headers FILES_MATCHING PATTERN *.h)
# MPI must be the cluster's own, so it is not copied.
if(TARGET contrakt_mpi)
  install(TARGETS contrakt_mpi LIBRARY DESTINATION lib/contrakt)
endif()
install(CODE "set(command \"$<TARGET_FILE:contrakt>\")
              set(library \"$<TARGET_FILE:contrakt_shared>\")")
install(SCRIPT bundle.cmake)
