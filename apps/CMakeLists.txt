add_subdirectory(hsmq)
add_subdirectory(examples)
