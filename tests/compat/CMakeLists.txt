# Sanitizers add symbols and state of their own, and so do injected delays.
if(NOT HSMQ_SANITIZE AND NOT HSMQ_JITTER)
  hsmq_add_test(compat_interface
                COMMAND ${Python3_EXECUTABLE} "${CMAKE_CURRENT_SOURCE_DIR}/test_interface.py")
  hsmq_add_test(compat_released
                COMMAND ${Python3_EXECUTABLE} "${CMAKE_CURRENT_SOURCE_DIR}/test_released.py")
endif()
