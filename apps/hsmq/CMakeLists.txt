# Everything but main is a library, so that tests can link the parts.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.[ch])
list(FILTER sources EXCLUDE REGEX "/hsmq/(main\\.c|manual/[^/]*)$")
add_library(hsmq_commands OBJECT ${sources})
target_include_directories(hsmq_commands PUBLIC .)
target_link_libraries(hsmq_commands PUBLIC hsmq_static m MPI::MPI_C PkgConfig::HWLOC PkgConfig::ZLIB)

add_executable(hsmq_cli main.c)
target_link_libraries(hsmq_cli PRIVATE hsmq_commands)
set_target_properties(hsmq_cli PROPERTIES OUTPUT_NAME hsmq
                                          RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# The manual page and the completion come from the same definitions as --help.
add_executable(hsmq_describe manual/main.c manual/man_page.c manual/completion.c)
target_link_libraries(hsmq_describe PRIVATE hsmq_commands)
set(manual "${PROJECT_BINARY_DIR}/hsmq.1" "${PROJECT_BINARY_DIR}/hsmq.bash")
add_custom_command(OUTPUT ${manual} COMMAND hsmq_describe ${manual} DEPENDS hsmq_describe VERBATIM)
add_custom_target(hsmq_manual ALL DEPENDS ${manual})
