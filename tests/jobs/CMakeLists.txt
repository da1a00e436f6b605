hsmq_add_test_program(test_timeline test_timeline.c "${PROJECT_SOURCE_DIR}/apps/hsmq/report/timeline.c")
hsmq_add_test(timeline LABELS sanitize COMMAND test_timeline)

foreach(subject doctor trace study setup)
  hsmq_add_test(${subject} COMMAND ${Python3_EXECUTABLE}
                ${CMAKE_CURRENT_SOURCE_DIR}/test_${subject}.py)
endforeach()
