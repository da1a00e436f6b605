if(NOT TARGET hsmq_cli)
  return()
endif()

# hsmq with a kernel that errs, for --verify to catch.
hsmq_add_test_program(hsmq_wrong wrong_kernel.c "${PROJECT_SOURCE_DIR}/apps/hsmq/main.c")
target_link_libraries(hsmq_wrong PRIVATE hsmq_commands)
target_link_options(hsmq_wrong PRIVATE "LINKER:--wrap=hsmq_paths_copy_column")

file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
foreach(script ${scripts})
  get_filename_component(name "${script}" NAME_WE)
  string(REPLACE test_ cli_ name ${name})
  hsmq_add_test(${name} TIMEOUT 900 COMMAND ${Python3_EXECUTABLE} "${script}")
endforeach()
