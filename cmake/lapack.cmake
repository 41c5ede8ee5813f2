# Sets private_lapack to what links the reference LAPACK into a binary, unseen from outside, or to
# nothing if the system's is to be used. That is often OpenBLAS, which starts a thread for each core
# as it loads, each with 128 MB of address space, and hangs the process if they cannot have it.
option(CONTRAKT_PRIVATE_LAPACK "Link the reference LAPACK statically, if it is there" ON)
set(private_lapack "")
if(NOT CONTRAKT_PRIVATE_LAPACK)
  return()
endif()

# These are Debian's names. Its plain liblapack.a and libblas.a may lead to OpenBLAS.
foreach(file liblapacke.a liblapack_pic.a blas/libblas.a libgfortran.so.5)
  set(path /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/${file})
  if(NOT EXISTS ${path})
    message(STATUS "contrakt: there is no ${path}, so the system's LAPACK is used")
    set(private_lapack "")
    return()
  endif()
  list(APPEND private_lapack ${path})
endforeach()
list(APPEND private_lapack -Wl,--exclude-libs,liblapacke.a:liblapack_pic.a:libblas.a -Wl,--as-needed)
