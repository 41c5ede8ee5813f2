# Writes the files of KERNELS into the header OUTPUT as strings named KERNEL_<file>, so that the
# library needs no source on disk. Byte arrays, since C limits the length of a string literal.
file(GLOB_RECURSE files ${KERNELS}/*.h)
set(text "/* Generated from kernels/. */\n")
foreach(file ${files})
  string(REGEX REPLACE ".*/(cpu|cuda)/(prelude|panel|entry|shared)" "\\1_\\2" name ${file})
  get_filename_component(name ${name} NAME_WE)
  file(READ ${file} hex HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
  string(APPEND text "static const unsigned char KERNEL_${name}[] = {${bytes}0};\n")
endforeach()
file(WRITE ${OUTPUT} "${text}")
