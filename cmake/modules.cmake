# A module is a part of the command that needs a heavy library, and is loaded only when it is used.
# The command looks for it in its own folder, as in a build, and then in CONTRAKT_MODULE_FOLDER,
# which is relative to its own folder so that an installation can move.
set(module_folder ../lib/contrakt)
if(CONTRAKT_INSTALL)
  file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/contrakt)
endif()
target_compile_definitions(contrakt PRIVATE CONTRAKT_MODULE_FOLDER="${module_folder}")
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
