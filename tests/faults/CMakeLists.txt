if(NOT TARGET hsmq_cli)
  return()
endif()

# Wrapping reaches the project's own calls alone, so MPI and libc still get their memory.
hsmq_add_test_program(allocations_test allocations_test.c failing_allocator.c)
target_link_libraries(allocations_test PRIVATE hsmq_commands)
foreach(function malloc calloc realloc reallocarray aligned_alloc posix_memalign strdup strndup free
                 mmap pthread_create)
  target_link_options(allocations_test PRIVATE "LINKER:--wrap=${function}")
endforeach()
hsmq_add_test(faults_allocations_1 TIMEOUT 900 LABELS sanitize COMMAND allocations_test)
hsmq_add_test(faults_allocations_2 RANKS 2 TIMEOUT 900 COMMAND allocations_test)

hsmq_add_test_program(large_offsets_test large_offsets_test.c)
hsmq_add_test(faults_large_offsets COMMAND large_offsets_test)

hsmq_add_test_program(resume_file_test resume_file_test.c)
target_link_libraries(resume_file_test PRIVATE hsmq_commands)
hsmq_add_test(faults_resume_file LABELS sanitize COMMAND resume_file_test)

file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
foreach(script ${scripts})
  get_filename_component(name "${script}" NAME_WE)
  string(REPLACE test_ faults_ name ${name})
  hsmq_add_test(${name} TIMEOUT 900 COMMAND ${Python3_EXECUTABLE} "${script}")
endforeach()
hsmq_add_test(faults_under_slurm COMMAND "${PROJECT_SOURCE_DIR}/tests/rigs/slurm.sh"
              ${Python3_EXECUTABLE} "${CMAKE_CURRENT_SOURCE_DIR}/under_slurm.py")
