foreach(subject region verify)
  hsmq_add_test_program(test_${subject} test_${subject}.c)
  hsmq_add_test(paths_${subject}_1 LABELS sanitize COMMAND test_${subject})
  hsmq_add_test(paths_${subject}_3 RANKS 3 LABELS sanitize COMMAND test_${subject})
endforeach()

hsmq_add_test(dense_paths COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/test_dense.py)

hsmq_add_test_program(memory_limits ../benchmarks/memory_limits.c)
set_target_properties(memory_limits PROPERTIES EXCLUDE_FROM_ALL ON)
hsmq_add_test(paths_shapes COMMAND "${Python3_EXECUTABLE}" "${CMAKE_CURRENT_SOURCE_DIR}/test_shapes.py")
