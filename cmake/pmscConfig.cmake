# find_package(pmsc) defines the target pmsc::pmsc.

include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(fmt)
find_dependency(TBB)
find_dependency(rapidcheck)

include(${CMAKE_CURRENT_LIST_DIR}/Isl.cmake)
if(NOT TARGET pmsc::isl)
  set(pmsc_FOUND FALSE)
  set(pmsc_NOT_FOUND_MESSAGE "pmsc needs isl and GMP: on Debian, libisl-dev and libgmp-dev")
  return()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/pmscTargets.cmake)
