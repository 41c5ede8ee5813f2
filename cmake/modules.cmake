# The modules that src/ensemble/module.c loads.
set(modules "")

# contrakt_add_module(NAME SOURCE...) adds the target contrakt_NAME, which makes contrakt-NAME.so.
function(contrakt_add_module name)
  add_library(contrakt_${name} MODULE ${ARGN})
  target_include_directories(contrakt_${name} BEFORE PRIVATE include src)
  set_target_properties(
    contrakt_${name} PROPERTIES PREFIX "" OUTPUT_NAME contrakt-${name} INSTALL_RPATH_USE_LINK_PATH ON
                                LIBRARY_OUTPUT_DIRECTORY $<TARGET_FILE_DIR:contrakt>)
  add_dependencies(contrakt contrakt_${name})
  set(modules ${modules} ${name} PARENT_SCOPE)
endfunction()
