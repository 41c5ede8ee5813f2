# The rules of cmake --install. No installed file holds the prefix, so the whole tree can move.
# The components are library, development, command, manual, and one for each module.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/contrakt)
set(generated ${PROJECT_BINARY_DIR}/generated)

# Dependencies outside the system's folders are found where they were at the build.
set_target_properties(contrakt_shared PROPERTIES EXPORT_NAME contrakt INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(contrakt_static PROPERTIES EXPORT_NAME static)
install(TARGETS contrakt_shared EXPORT contrakt-shared
        LIBRARY COMPONENT library NAMELINK_COMPONENT development
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS contrakt_static EXPORT contrakt-static
        ARCHIVE COMPONENT development
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/ TYPE INCLUDE COMPONENT development FILES_MATCHING PATTERN *.h)

foreach(kind shared static)
  install(EXPORT contrakt-${kind} NAMESPACE contrakt:: DESTINATION ${package_folder}
          COMPONENT development)
endforeach()
list(JOIN needed_packages " " needed_names)
configure_file(cmake/contrakt-config.cmake.in ${generated}/contrakt-config.cmake @ONLY)
write_basic_package_version_file(${generated}/contrakt-config-version.cmake
                                 VERSION ${PROJECT_VERSION} COMPATIBILITY SameMajorVersion)
install(FILES ${generated}/contrakt-config.cmake ${generated}/contrakt-config-version.cmake
        DESTINATION ${package_folder} COMPONENT development)

file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(JOIN CONTRAKT_NEEDS_STATIC_LDFLAGS " " needed_flags)
configure_file(cmake/contrakt.pc.in ${generated}/contrakt.pc @ONLY)
install(FILES ${generated}/contrakt.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig
        COMPONENT development)

if(CONTRAKT_COMMAND)
  set_target_properties(contrakt PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS contrakt RUNTIME COMPONENT command)
  foreach(module ${modules})
    install(TARGETS contrakt_${module}
            LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/contrakt COMPONENT ${module})
  endforeach()
endif()

# The pages link to one another and to the examples, so they keep their places.
set(manual_folder ${CMAKE_INSTALL_DATAROOTDIR}/doc/contrakt)
install(FILES README.md LICENSE DESTINATION ${manual_folder} COMPONENT manual)
if(private_lapack)
  install(FILES /usr/share/doc/liblapack-dev/copyright RENAME LICENSE.lapack
          DESTINATION ${manual_folder} COMPONENT library OPTIONAL)
endif()
install(DIRECTORY docs examples DESTINATION ${manual_folder} COMPONENT manual
        PATTERN __pycache__ EXCLUDE)
