set(CONTRAKT_CVODE "" CACHE PATH "Where scripts/cvode.sh installed CVODE; empty: the system's")

add_library(peers MODULE EXCLUDE_FROM_ALL native/cvode.c native/grid.c native/gsl.c)
set_target_properties(peers PROPERTIES C_VISIBILITY_PRESET default)
target_compile_options(peers PRIVATE -O3 -march=native -ffp-contract=fast)
target_compile_definitions(peers PRIVATE CVODE_OPTIMISED=$<BOOL:${CONTRAKT_CVODE}>)
target_link_options(peers PRIVATE LINKER:--exclude-libs,ALL)

# Static libraries spare GSL's many small calls the procedure linkage table. At these sizes
# OpenBLAS is no faster than GSL's own CBLAS.
pkg_check_modules(GSL REQUIRED gsl)
find_library(GSL_CORE NAMES libgsl.a gsl HINTS ${GSL_LIBRARY_DIRS} REQUIRED)
find_library(GSL_CBLAS NAMES libgslcblas.a gslcblas HINTS ${GSL_LIBRARY_DIRS} REQUIRED)

# Searched for each time, because an optimised CVODE may appear later. Only SUNDIALS 7 has a core library.
find_path(cvode_headers cvode/cvode.h HINTS ${CONTRAKT_CVODE}/include REQUIRED)
find_library(cvode sundials_cvode HINTS ${CONTRAKT_CVODE}/lib REQUIRED)
get_filename_component(cvode_folder ${cvode} DIRECTORY)
find_library(cvode_core sundials_core PATHS ${cvode_folder} NO_DEFAULT_PATH)
target_include_directories(peers SYSTEM PRIVATE ${cvode_headers} ${GSL_INCLUDE_DIRS})
target_link_libraries(peers PRIVATE ${GSL_CORE} ${GSL_CBLAS} ${cvode}
                                    $<$<BOOL:${cvode_core}>:${cvode_core}> m)
foreach(variable cvode_headers cvode cvode_core)
  unset(${variable} CACHE)
endforeach()
