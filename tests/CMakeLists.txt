find_package(GTest REQUIRED)
find_package(benchmark REQUIRED)

# GoogleTest detects threads by itself, and the repeated macro upsets precompiled headers.
set_target_properties(GTest::gtest GTest::gtest_main PROPERTIES INTERFACE_COMPILE_OPTIONS "")

# One test program for each folder. Those from pm/ on may judge the model by validate/.
add_custom_target(unit_tests)
foreach(folder core parser pm sre supercompiler validate lint report cli api)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(test_${folder} ${sources})
  pmsc_configure(test_${folder})
  target_link_libraries(test_${folder} PRIVATE pmsc_${folder} rapidcheck GTest::gtest_main)
  if(NOT folder MATCHES "core|parser|lint|report|cli")
    target_link_libraries(test_${folder} PRIVATE pmsc_validate)
  endif()
  target_compile_definitions(test_${folder} PRIVATE PMSC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  # Optimising the tests themselves would take far longer than running them.
  target_compile_options(test_${folder} PRIVATE $<$<CONFIG:Release>:-O0>)
  add_test(NAME ${folder} COMMAND test_${folder} --gtest_brief=1
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${folder} PROPERTIES LABELS unit)
  add_dependencies(unit_tests test_${folder})
endforeach()

target_link_libraries(test_pm PRIVATE isl_peer)
target_link_libraries(test_api PRIVATE pmsc_cli)

# Without libFuzzer its targets are still compiled, so that they keep up with the code.
foreach(name fortran query model data)
  if(PMSC_FUZZERS)
    add_executable(fuzz_${name} fuzz/${name}.cpp)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT fuzz/${name}.cpp)
    target_compile_options(fuzz_${name} PRIVATE -O0)
  endif()
  pmsc_configure(fuzz_${name})
  target_link_libraries(fuzz_${name} PRIVATE pmsc_report)
  target_compile_definitions(fuzz_${name} PRIVATE PMSC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
endforeach()

file(GLOB sources CONFIGURE_DEPENDS bench/*.cpp)
add_executable(pmsc_bench ${sources})
pmsc_configure(pmsc_bench)
target_link_libraries(pmsc_bench PRIVATE isl_peer pmsc_validate benchmark::benchmark)
target_compile_definitions(pmsc_bench PRIVATE PMSC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# Scripts get the path of the program as their argument and in $PMSC, and run in the root.
function(pmsc_script_test name interpreter script)
  add_test(NAME ${name} COMMAND ${interpreter} ${script} $<TARGET_FILE:pmsc>
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT PMSC=$<TARGET_FILE:pmsc> LABELS "${ARGN}")
endfunction()

pmsc_script_test(layers python3 tests/project/layers.py)
pmsc_script_test(refusals python3 tests/project/refusals.py)
pmsc_script_test(docs python3 tests/project/docs.py)

file(GLOB scripts CONFIGURE_DEPENDS full/*.sh)
foreach(script IN LISTS scripts)
  cmake_path(GET script STEM name)
  pmsc_script_test(full_${name} bash ${script} full)
endforeach()

# The longest test starts first, and the others run beside it.
set_tests_properties(full_fetch_content PROPERTIES COST 1000)
