foreach(subject checkpoints figures pauses sizes slow_tasks)
  hsmq_add_test_program(test_search_${subject} test_${subject}.c tree.c)
  target_include_directories(test_search_${subject} PRIVATE ../library)
  target_link_libraries(test_search_${subject} PRIVATE library_suite)
endforeach()

foreach(subject checkpoints figures pauses sizes)
  set(command test_search_${subject} "${CMAKE_CURRENT_SOURCE_DIR}/stored")
  hsmq_add_test(search_${subject} TIMEOUT 120 LABELS sanitize COMMAND ${command})
  hsmq_add_test(search_${subject}_3_ranks RANKS 3 TIMEOUT 120 LABELS sanitize COMMAND ${command})
endforeach()
hsmq_add_test(search_slow_tasks TIMEOUT 60 LABELS sanitize COMMAND test_search_slow_tasks)

hsmq_add_test_program(counted_tree counted_tree.c tree.c)

hsmq_add_test_program(slow_tasks ../benchmarks/slow_tasks.c)
