# Someone else's project. The tests copy it out of the checkout, with apps/examples/minimal.c.
cmake_minimum_required(VERSION 3.18)
project(consumer C CXX)

if(HSMQ_URL)
  include(FetchContent)
  FetchContent_Declare(hsmq GIT_REPOSITORY "${HSMQ_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(hsmq)
else()
  find_package(hsmq 0.1 REQUIRED COMPONENTS static)
endif()
find_package(MPI REQUIRED COMPONENTS CXX)
add_compile_options(-Wall -Wextra -Wpedantic -Werror)

add_executable(from_c minimal.c)
target_link_libraries(from_c hsmq::hsmq)

add_executable(from_c_static minimal.c)
target_link_libraries(from_c_static hsmq::hsmq_static)

add_executable(from_cxx countdown.cpp)
target_link_libraries(from_cxx hsmq::hsmq MPI::MPI_CXX)
set_target_properties(from_cxx PROPERTIES CXX_STANDARD 11)

add_executable(typed typed.cpp)
target_link_libraries(typed hsmq::core)
set_target_properties(typed PROPERTIES CXX_STANDARD 11)
