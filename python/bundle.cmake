# Run at installation: copies what `command` and `library` need, but for the C runtime, into lib/.
file(GET_RUNTIME_DEPENDENCIES EXECUTABLES ${command} LIBRARIES ${library}
     RESOLVED_DEPENDENCIES_VAR needed
     PRE_EXCLUDE_REGEXES "^ld-linux" "^lib(c|m|mvec|dl|rt|pthread|gcc_s)[.]so")
find_program(dpkg_query dpkg-query)
foreach(path ${needed})
  get_filename_component(name ${path} NAME)
  get_filename_component(file ${path} REALPATH)
  file(INSTALL ${file} DESTINATION ${CMAKE_INSTALL_PREFIX}/lib RENAME ${name})
  list(APPEND copied ${file})
endforeach()

# Their licences go with them, where the system says which they are. LAPACK may be linked statically.
if(dpkg_query)
  execute_process(COMMAND ${dpkg_query} --search ${copied} OUTPUT_VARIABLE lines ERROR_QUIET)
  string(REGEX REPLACE ":[^\n]*\n" ";" packages "${lines}")
  foreach(package ${packages} liblapack-dev librandom123-dev)
    get_filename_component(licence /usr/share/doc/${package}/copyright REALPATH)
    if(EXISTS ${licence})
      file(INSTALL ${licence} DESTINATION ${CMAKE_INSTALL_PREFIX}/licences RENAME ${package})
    endif()
  endforeach()
endif()
