foreach(subject slow_tasks)
  hsmq_add_test_program(test_search_${subject} test_${subject}.c)
  target_include_directories(test_search_${subject} PRIVATE ../library)
  target_link_libraries(test_search_${subject} PRIVATE library_suite)
endforeach()

hsmq_add_test(search_slow_tasks TIMEOUT 60 LABELS sanitize COMMAND test_search_slow_tasks)

hsmq_add_test_program(slow_tasks ../benchmarks/slow_tasks.c)
