if(NOT HSMQ_INSTALL OR HSMQ_SANITIZE)
  return()
endif()
foreach(subject fetch kernels package tutorial)
  hsmq_add_test(install_${subject} LABELS install TIMEOUT 900
                COMMAND ${Python3_EXECUTABLE} "${CMAKE_CURRENT_SOURCE_DIR}/test_${subject}.py")
endforeach()
# These install from the build directory, and write their manifest there.
set_tests_properties(install_kernels install_package install_tutorial
                     PROPERTIES RESOURCE_LOCK install_manifest)

foreach(mpi openmpi mpich)
  hsmq_add_test(install_newest_${mpi} LABELS install TIMEOUT 900
                COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/other_mpi.sh" ${mpi})
endforeach()
hsmq_add_test(install_debian_mpich LABELS install TIMEOUT 900 COMMAND sh -c
              "[ \"\${HSMQ_TEST_FULL:-0}\" != 0 ] || exit 77 && exec \"$0\" debian-mpich"
              "${CMAKE_CURRENT_SOURCE_DIR}/other_mpi.sh")
