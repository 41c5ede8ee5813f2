# What cpack makes: the package contrakt, and contrakt-NAME for each module, so that only those who
# want a module get its dependencies.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_VERSION ${PROJECT_VERSION})
set(CPACK_PACKAGE_CONTACT "The contrakt authors")
set(CPACK_PACKAGE_DESCRIPTION "The command, the C library with its headers, and the manual.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ
                                                GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

install(FILES LICENSE RENAME copyright DESTINATION ${manual_folder} COMPONENT copyright
        EXCLUDE_FROM_ALL)
set(CPACK_COMPONENTS_ALL library development command manual copyright)
foreach(component ${CPACK_COMPONENTS_ALL})
  string(TOUPPER ${component} key)
  set(CPACK_COMPONENT_${key}_GROUP main)
endforeach()
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME contrakt)
# Kernels are compiled at run time.
set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS "gcc (>= 4:10) | clang (>= 1:12)")
# --plot loads it at run time.
set(CPACK_DEBIAN_MAIN_PACKAGE_RECOMMENDS libplplot17)

set(suggested "")
foreach(module ${modules})
  string(TOUPPER ${module} key)
  list(APPEND CPACK_COMPONENTS_ALL ${module})
  list(APPEND suggested contrakt-${module})
  set(CPACK_DEBIAN_${key}_DESCRIPTION "The module '${module}' of the library and the command.")
  set(CPACK_DEBIAN_${key}_PACKAGE_DEPENDS "contrakt (= ${PROJECT_VERSION})")
endforeach()
# The last four are for linking the static library.
list(APPEND suggested liblapacke-dev libsleef-dev libxxhash-dev libjansson-dev)
list(JOIN suggested ", " CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS)
include(CPack)
