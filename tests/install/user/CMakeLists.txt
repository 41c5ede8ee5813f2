# A user's project that finds an installed contrakt.
cmake_minimum_required(VERSION 3.20)
project(user LANGUAGES C)
find_package(contrakt 0.1 REQUIRED COMPONENTS static)

add_executable(sweep_shared sweep.c)
target_link_libraries(sweep_shared PRIVATE contrakt::contrakt)
add_executable(sweep_static sweep.c)
target_link_libraries(sweep_static PRIVATE contrakt::static)
