cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(PMSC_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(pmsc GIT_REPOSITORY ${PMSC_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(pmsc)
else()
  find_package(pmsc 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE pmsc::pmsc)
