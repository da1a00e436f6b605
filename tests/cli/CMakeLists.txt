if(NOT TARGET hsmq_cli)
  return()
endif()

hsmq_add_test_program(certificate_test certificate_test.c)
target_link_libraries(certificate_test PRIVATE hsmq_commands)
hsmq_add_test(cli_certificate_1 LABELS sanitize COMMAND certificate_test)
hsmq_add_test(cli_certificate_3 RANKS 3 LABELS sanitize COMMAND certificate_test)

# hsmq with a kernel that errs, for --verify to catch.
hsmq_add_test_program(hsmq_wrong wrong_kernel.c "${PROJECT_SOURCE_DIR}/apps/hsmq/main.c")
target_link_libraries(hsmq_wrong PRIVATE hsmq_commands)
target_link_options(hsmq_wrong PRIVATE "LINKER:--wrap=paths_distances")

file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
foreach(script ${scripts})
  get_filename_component(name "${script}" NAME_WE)
  string(REPLACE test_ cli_ name ${name})
  hsmq_add_test(${name} TIMEOUT 900 COMMAND ${Python3_EXECUTABLE} "${script}")
endforeach()
