hsmq_add_test_program(test_graph fixture.c test_csr.c test_distribution.c test_files.c test_partitions.c
                      test_results.c)
target_compile_definitions(test_graph PRIVATE STORED="${CMAKE_CURRENT_SOURCE_DIR}/stored")
hsmq_add_test(graph_alone LABELS sanitize COMMAND test_graph)
hsmq_add_test(graph_3_ranks RANKS 3 LABELS sanitize COMMAND test_graph)
hsmq_add_test(graph_7_ranks RANKS 7 COMMAND test_graph "*any_rank_count*")

hsmq_add_test_program(from_csr ../benchmarks/from_csr.c)
set_target_properties(from_csr PROPERTIES EXCLUDE_FROM_ALL ON)
