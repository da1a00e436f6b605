hsmq_add_test_program(describe describe.c)
add_dependencies(sanitize_programs describe hsmq_cli)

foreach(subject formats tables layouts documents packing round_trips)
  hsmq_add_test(io_${subject} LABELS sanitize
                COMMAND ${Python3_EXECUTABLE} "${CMAKE_CURRENT_SOURCE_DIR}/test_${subject}.py")
endforeach()
foreach(subject exports public_data)
  hsmq_add_test(io_${subject}
                COMMAND ${Python3_EXECUTABLE} "${CMAKE_CURRENT_SOURCE_DIR}/test_${subject}.py")
endforeach()
