hsmq_add_test_program(test_rings test_rings.c)
hsmq_add_test(exchange_rings LABELS sanitize COMMAND test_rings)

hsmq_add_test_program(test_news test_news.c)
hsmq_add_test(exchange_news COMMAND test_news)

hsmq_add_test_program(test_rule test_rule.c)
hsmq_add_test(exchange_rule COMMAND test_rule)

hsmq_add_test_program(test_exchange test_exchange.c tree.c)
hsmq_add_test(exchange_2_ranks RANKS 2 LABELS sanitize every_mpi COMMAND test_exchange)
hsmq_add_test(exchange_crowd RANKS 2 LABELS sanitize COMMAND test_exchange crowd)
hsmq_add_test(exchange_7_ranks RANKS 7 COMMAND test_exchange)
hsmq_add_test(exchange_funneled RANKS 3 COMMAND test_exchange funneled)
hsmq_add_test(exchange_messages RANKS 3 LABELS sanitize COMMAND test_exchange multiple)
set_property(TEST exchange_messages APPEND PROPERTY ENVIRONMENT OMPI_MCA_osc=pt2pt)

hsmq_add_test_program(test_absence test_absence.c)
add_dependencies(every_mpi_programs test_absence)
set(on_two_hosts ${PROJECT_SOURCE_DIR}/tests/rigs/hosts.sh)
set(absence ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 $<TARGET_FILE:test_absence> 2)
hsmq_add_test(exchange_absence RANKS 3 COMMAND test_absence 0)
hsmq_add_test(exchange_absence_tcp LABELS every_mpi COMMAND ${on_two_hosts} ${absence})
hsmq_add_test(exchange_absence_ucx LABELS every_mpi COMMAND ${on_two_hosts} env OMPI_MCA_osc=ucx
              OMPI_MCA_opal_common_ucx_tls=any OMPI_MCA_opal_common_ucx_devices=any ${absence})

hsmq_add_test_program(grow_tree grow_tree.c tree.c)
function(add_tree_test ranks threads transport)
  hsmq_add_test(exchange_tree_${ranks}x${threads}_${transport} RANKS ${ranks} COMMAND grow_tree
                movable breadth-first 10000000 1 threads ${threads} transport ${transport})
endfunction()
add_tree_test(1 1 auto)
add_tree_test(1 2 auto)
foreach(transport auto rma)
  add_tree_test(2 1 ${transport})
  add_tree_test(3 2 ${transport})
  add_tree_test(7 1 ${transport})
endforeach()
