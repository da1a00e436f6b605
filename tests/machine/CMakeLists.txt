hsmq_add_test_program(test_machine_share test_machine_share.c)
hsmq_add_test(machine_share LABELS sanitize COMMAND test_machine_share)

hsmq_add_test_program(test_machine test_machine.c)
hsmq_add_test(machine LABELS sanitize COMMAND test_machine)
hsmq_add_test(machine_3_ranks RANKS 3 LABELS sanitize COMMAND test_machine)

hsmq_add_test(machine_launch
              COMMAND ${Python3_EXECUTABLE} "${CMAKE_CURRENT_SOURCE_DIR}/test_launch.py")

find_package(OpenMP QUIET COMPONENTS C)
if(OpenMP_C_FOUND)
  hsmq_add_test_program(test_openmp test_openmp.c)
  target_link_libraries(test_openmp PRIVATE OpenMP::OpenMP_C)
  hsmq_add_test(machine_openmp COMMAND test_openmp)
  hsmq_add_test(machine_openmp_bound COMMAND test_openmp)
  set_property(TEST machine_openmp_bound APPEND PROPERTY ENVIRONMENT OMP_PROC_BIND=true)
endif()

add_library(faulty_mpi MODULE faulty_mpi.c)
target_link_libraries(faulty_mpi PRIVATE MPI::MPI_C)
set_target_properties(faulty_mpi PROPERTIES C_VISIBILITY_PRESET default)
foreach(subject faulty_mpi site)
  hsmq_add_test(machine_${subject}
                COMMAND ${Python3_EXECUTABLE} "${CMAKE_CURRENT_SOURCE_DIR}/test_${subject}.py")
endforeach()
