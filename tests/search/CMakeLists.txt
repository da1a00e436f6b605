foreach(subject checkpoints figures pauses sizes slow_tasks)
  hsmq_add_test_program(test_search_${subject} test_${subject}.c tree.c)
  target_include_directories(test_search_${subject} PRIVATE ../library)
  target_link_libraries(test_search_${subject} PRIVATE library_suite)
endforeach()

foreach(subject checkpoints figures pauses sizes)
  set(command test_search_${subject} "${CMAKE_CURRENT_SOURCE_DIR}/stored")
  hsmq_add_test(search_${subject} LABELS sanitize COMMAND ${command})
  hsmq_add_test(search_${subject}_3_ranks RANKS 3 COMMAND ${command})
endforeach()
# The thread sanitizer's build adds the jitter that the lower bound must withstand.
set_tests_properties(search_figures_3_ranks PROPERTIES LABELS sanitize)
hsmq_add_test(search_slow_tasks TIMEOUT 60 LABELS sanitize COMMAND test_search_slow_tasks)

hsmq_add_test_program(counted_tree counted_tree.c tree.c)

hsmq_add_test_program(slow_tasks ../benchmarks/slow_tasks.c)

enable_language(CXX)
add_executable(test_search_cpp test_cpp.cpp)
set_target_properties(test_search_cpp PROPERTIES CXX_STANDARD 11)
target_link_libraries(test_search_cpp PRIVATE hsmq::hsmq)
hsmq_add_test(search_cpp RANKS 2 COMMAND test_search_cpp "${CMAKE_CURRENT_BINARY_DIR}/checkpoint")

hsmq_add_test_program(frontier ../benchmarks/frontier.c)
if(NOT HSMQ_SANITIZE) # they weigh the process
  hsmq_add_test(search_flood RANKS 2 COMMAND frontier flood)
  hsmq_add_test(search_mutual_flood RANKS 2 COMMAND frontier mutual)
endif()

foreach(subject kills tsp)
  hsmq_add_test(search_${subject} TIMEOUT 900
                COMMAND ${Python3_EXECUTABLE} "${CMAKE_CURRENT_SOURCE_DIR}/test_${subject}.py")
endforeach()
hsmq_add_test(search_slurm COMMAND "${PROJECT_SOURCE_DIR}/tests/rigs/slurm.sh" ${Python3_EXECUTABLE}
              "${CMAKE_CURRENT_SOURCE_DIR}/test_resubmission.py")
