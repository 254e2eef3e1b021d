# Defines pmsc::isl if isl and GMP are found; they have no CMake packages. Installed with pmsc's own.

find_path(ISL_INCLUDE_DIR isl/ctx.h)
find_path(GMP_INCLUDE_DIR gmp.h)
find_library(ISL_LIBRARY isl)
find_library(GMP_LIBRARY gmp)

if(ISL_INCLUDE_DIR AND GMP_INCLUDE_DIR AND ISL_LIBRARY AND GMP_LIBRARY AND NOT TARGET pmsc::isl)
  add_library(pmsc::isl INTERFACE IMPORTED)
  target_include_directories(pmsc::isl INTERFACE ${ISL_INCLUDE_DIR} ${GMP_INCLUDE_DIR})
  target_link_libraries(pmsc::isl INTERFACE ${ISL_LIBRARY} ${GMP_LIBRARY})
endif()
