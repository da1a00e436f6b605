set(python ${Python3_EXECUTABLE})
set(here ${CMAKE_CURRENT_SOURCE_DIR})

hsmq_add_test_program(test_movable_tasks test_movable_tasks.c)
hsmq_add_test(rig_itself COMMAND ${python} ${here}/test_rig.py)
hsmq_add_test(rig_2_hosts COMMAND ${here}/hosts.sh ${python} ${here}/test_two_hosts.py)
hsmq_add_test(rig_slurm COMMAND ${here}/slurm.sh ${python} ${here}/test_slurm.py Slurm)
hsmq_add_test(rig_slurm_reserved_cores COMMAND env RIG_NODE_OPTIONS=CoreSpecCount=1 ${here}/slurm.sh
              ${python} ${here}/test_slurm.py ReservedCores)

set(exactness ${python} ${here}/test_exactness.py)
add_dependencies(every_mpi_programs hsmq_cli test_movable_tasks)
hsmq_add_test(rig_4_hosts LABELS every_mpi COMMAND ${here}/hosts.sh --hosts 4 ${exactness})
hsmq_add_test(rig_4_hosts_delay COMMAND ${here}/hosts.sh --hosts 4 --delay 1 ${exactness})
hsmq_add_test(rig_4_hosts_loss COMMAND ${here}/hosts.sh --hosts 4 --loss 1 ${exactness})
hsmq_add_test(rig_32_ranks COMMAND ${exactness})

# The peer of tests/benchmarks/hosts.py.
find_library(PBGL_LIBRARY boost_graph_parallel)
find_library(BOOST_MPI_LIBRARY boost_mpi)
if(PBGL_LIBRARY AND BOOST_MPI_LIBRARY)
  enable_language(CXX)
  add_executable(pbgl_sssp EXCLUDE_FROM_ALL pbgl_sssp.cpp)
  target_compile_definitions(pbgl_sssp PRIVATE OMPI_SKIP_MPICXX BOOST_ALLOW_DEPRECATED_HEADERS
                                               BOOST_BIND_GLOBAL_PLACEHOLDERS)
  target_link_libraries(pbgl_sssp PRIVATE ${PBGL_LIBRARY} ${BOOST_MPI_LIBRARY} boost_serialization
                                          MPI::MPI_C)
endif()
