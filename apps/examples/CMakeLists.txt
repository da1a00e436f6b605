# Each example is one file that needs nothing but the library, so that it can be copied.
foreach(example minimal kernels sssp knapsack puzzle tsp)
  add_executable(example_${example} ${example}.c)
  target_link_libraries(example_${example} PRIVATE hsmq::hsmq)
  set_target_properties(example_${example} PROPERTIES OUTPUT_NAME ${example}
                        RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/examples")
endforeach()
target_link_libraries(example_tsp PRIVATE m)
