if(HSMQ_SANITIZE)
  return()
endif()
foreach(subject csgraph graph manners manual pip pool ranks)
  hsmq_add_test(python_${subject} TIMEOUT 900
                COMMAND ${Python3_EXECUTABLE} "${CMAKE_CURRENT_SOURCE_DIR}/test_${subject}.py")
endforeach()
