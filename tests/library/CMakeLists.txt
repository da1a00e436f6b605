add_library(library_suite STATIC suite.c tree.c)
target_include_directories(library_suite PRIVATE "${PROJECT_SOURCE_DIR}/src")
target_link_libraries(library_suite PUBLIC hsmq_static PkgConfig::CMOCKA)

add_custom_target(library_programs)
add_dependencies(library_programs example_minimal example_knapsack example_puzzle example_sssp)
foreach(subject big_tree bp endings guards guest kernels misuse tasks uai)
  hsmq_add_test_program(test_library_${subject} test_${subject}.c)
  target_link_libraries(test_library_${subject} PRIVATE library_suite)
  add_dependencies(library_programs test_library_${subject})
endforeach()

hsmq_add_test(library_uai LABELS sanitize COMMAND test_library_uai)
foreach(subject bp endings guards kernels misuse tasks)
  hsmq_add_test(library_${subject} LABELS sanitize COMMAND test_library_${subject})
  hsmq_add_test(library_${subject}_3_ranks RANKS 3 LABELS sanitize every_mpi
                COMMAND test_library_${subject})
endforeach()

if(NOT HSMQ_SANITIZE) # it brings its own malloc, as the sanitizers do
  hsmq_add_test_program(test_metis_memory test_metis_memory.c)
  add_dependencies(library_programs test_metis_memory)
  hsmq_add_test(library_metis_memory COMMAND test_metis_memory)
endif()

foreach(level single funneled serialized multiple)
  hsmq_add_test(library_guest_${level} RANKS 3 LABELS every_mpi COMMAND test_library_guest ${level})
endforeach()
hsmq_add_test(library_guest_2_ranks RANKS 2 LABELS sanitize COMMAND test_library_guest serialized)

hsmq_add_test(library_big_tree_1x1 COMMAND test_library_big_tree 1)
hsmq_add_test(library_big_tree_1x2 COMMAND test_library_big_tree 2)
hsmq_add_test(library_big_tree_2x1 RANKS 2 COMMAND test_library_big_tree 1)
hsmq_add_test(library_big_tree_3x2 RANKS 3 COMMAND test_library_big_tree 2)
hsmq_add_test(library_big_tree_7x1 RANKS 7 COMMAND test_library_big_tree 1)

foreach(subject bp_command examples)
  hsmq_add_test(library_${subject}
                COMMAND ${Python3_EXECUTABLE} "${CMAKE_CURRENT_SOURCE_DIR}/test_${subject}.py")
endforeach()

enable_language(CXX)
add_executable(push_pop EXCLUDE_FROM_ALL ../benchmarks/push_pop.cpp)
target_compile_features(push_pop PRIVATE cxx_std_17)
target_link_libraries(push_pop PRIVATE hsmq::hsmq)
