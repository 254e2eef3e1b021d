cmake_minimum_required(VERSION 3.22)
project(pmsc VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Exact dataflow analysis of Fortran")

option(PMSC_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(PMSC_WERROR "Treat warnings as errors" OFF)
option(PMSC_QUICK "Compile in small units with a precompiled header, for editing" OFF)
option(PMSC_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(PMSC_FUZZERS "Build the libFuzzer programs (needs Clang)" OFF)

include(cmake/Settings.cmake)
include(cmake/Dependencies.cmake)

if(PMSC_QUICK)
  file(CONFIGURE OUTPUT precompiled.cpp CONTENT "")
  add_library(pmsc_precompiled OBJECT ${PROJECT_BINARY_DIR}/precompiled.cpp)
  target_precompile_headers(pmsc_precompiled PRIVATE cmake/precompiled.hpp)
endif()

# One library for each folder, from all the sources in and below it.
function(pmsc_library folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(pmsc_${folder} STATIC ${sources})
  target_link_libraries(pmsc_${folder} PUBLIC ${ARGN})
  pmsc_configure(pmsc_${folder})
endfunction()

# Each folder may use those before it, but the model and its engines know no front end.
pmsc_library(core fmt::fmt Threads::Threads)
pmsc_library(parser pmsc_core)
pmsc_library(pm pmsc_core pmsc::isl)
pmsc_library(sre pmsc_pm TBB::tbb)
pmsc_library(supercompiler pmsc_sre)
pmsc_library(validate pmsc_supercompiler pmsc_parser rapidcheck)
pmsc_library(lint pmsc_validate)
pmsc_library(query pmsc_lint)
pmsc_library(report pmsc_query)
pmsc_library(cli pmsc_report)
pmsc_library(api pmsc_report)
foreach(library pmsc_cli pmsc_api)
  target_compile_definitions(${library} PRIVATE PMSC_VERSION="${PROJECT_VERSION}")
endforeach()

# Each of these takes X3 much time and memory.
set_source_files_properties(
  parser/grammar/executables.cpp parser/grammar/expressions.cpp parser/grammar/specifications.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_library(pmsc::pmsc ALIAS pmsc_api)
target_include_directories(pmsc_api PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(pmsc_api PUBLIC cxx_std_20)

# The style sheet and script of the HTML report become strings in the library.
file(READ report/page/page.css page_style)
file(READ report/page/page.js page_script)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/page/page.css report/page/page.js)
configure_file(report/page/assets.cpp.in page_assets.cpp @ONLY)
target_sources(pmsc_report PRIVATE ${PROJECT_BINARY_DIR}/page_assets.cpp)

add_executable(pmsc cli/main.cpp)
target_link_libraries(pmsc PRIVATE pmsc_cli)
pmsc_configure(pmsc)

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
else()
  set_target_properties(pmsc pmsc_cli PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(PMSC_TESTS)
  add_library(isl_peer STATIC tests/support/isl_flow.cpp)
  target_link_libraries(isl_peer PUBLIC pmsc_pm)
  pmsc_configure(isl_peer)

  add_executable(isl_flow examples/against/isl_flow.cpp)
  target_link_libraries(isl_flow PRIVATE isl_peer pmsc_parser)
  pmsc_configure(isl_flow)

  enable_testing()
  add_subdirectory(tests)
endif()
