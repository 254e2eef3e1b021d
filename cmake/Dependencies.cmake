find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(TBB REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(Boost 1.74 CONFIG REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)

include(${CMAKE_CURRENT_LIST_DIR}/Isl.cmake)
if(NOT TARGET pmsc::isl)
  message(FATAL_ERROR "isl and GMP were not found. On Debian: apt-get install libisl-dev libgmp-dev")
endif()

# Named as folders rather than linked, so that users of the installed library do not need them.
foreach(library Boost::headers nlohmann_json::nlohmann_json CLI11::CLI11)
  list(APPEND PMSC_HEADER_ONLY_DIRS $<TARGET_PROPERTY:${library},INTERFACE_INCLUDE_DIRECTORIES>)
endforeach()
