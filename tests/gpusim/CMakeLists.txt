# The stand-in for NVIDIA's driver. It is an interpreter, so it is optimised in every build.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native HAVE_MARCH_NATIVE)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(gpusim SHARED ${sources})
target_compile_options(
  gpusim PRIVATE -O2 -g0 -fno-sanitize=all -fopenmp-simd -fno-math-errno -fno-trapping-math
                 -fno-semantic-interposition -Wno-sign-conversion
                 $<$<BOOL:${HAVE_MARCH_NATIVE}>:-march=native>)
target_link_options(gpusim PRIVATE -fno-sanitize=all LINKER:-z,nodelete LINKER:-z,defs
                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_libraries(gpusim PRIVATE Threads::Threads PkgConfig::JANSSON)
# An RPATH comes before LD_LIBRARY_PATH, which on many machines leads to the real driver.
target_link_options(gpusim INTERFACE LINKER:--disable-new-dtags)
# There is no libcuda.so beside it, as on a machine that has only the driver.
set_target_properties(gpusim PROPERTIES OUTPUT_NAME cuda SUFFIX .so.1
                                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/gpusim)
# The same file stands in for cuBLAS and cuSOLVER. Under these names the loader finds it to be loaded
# already, and a loaded library comes before any other, even that of CONTRAKT_CUDA_LIBS.
foreach(name libcublas.so.12 libcublas.so.13 libcusolver.so.11 libcusolver.so.12)
  add_custom_command(TARGET gpusim POST_BUILD COMMAND ${CMAKE_COMMAND} -E create_symlink
                     libcuda.so.1 ${PROJECT_BINARY_DIR}/gpusim/${name})
endforeach()
