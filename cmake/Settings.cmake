# How the project's own code is compiled.

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
  endif()
  string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

# Most compile time goes on third-party headers, so each target is one translation unit.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

if(PMSC_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g1)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()
if(PMSC_FUZZERS)
  add_compile_options(-fsanitize=fuzzer-no-link)
  add_link_options(-fsanitize=fuzzer-no-link)
endif()

# A fused multiply-add would round differently from gfortran -O0.
if(NOT CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64" OR CMAKE_CXX_FLAGS MATCHES "-march|-mfma")
  add_compile_options(-ffp-contract=off)
endif()

# Sets up one of the project's own targets.
function(pmsc_configure target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_include_directories(${target} SYSTEM PRIVATE ${PMSC_HEADER_ONLY_DIRS})
  # GCC's plain -Wshadow also objects to a constructor's parameter named as its member, and two
  # of its optimiser's warnings misjudge Boost's small_vector, std::variant and std::optional.
  target_compile_options(${target} PRIVATE -Wall -Wextra
    "$<IF:$<CXX_COMPILER_ID:GNU>,-Wshadow=local;-Wno-stringop-overread;-Wno-maybe-uninitialized,-Wshadow>" -Wno-missing-field-initializers
    $<$<BOOL:${PMSC_WERROR}>:-Werror>)
  # Clang 19 reports a deprecated call inside libstdc++ 12's own std::stable_sort.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)
  if(PMSC_QUICK)
    # A unit for each folder, so that an edit recompiles only its neighbours.
    set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(GET folder FILENAME group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP "${group}")
    endforeach()
    target_precompile_headers(${target} REUSE_FROM pmsc_precompiled)
  endif()
endfunction()
