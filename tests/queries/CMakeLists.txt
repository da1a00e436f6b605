hsmq_add_test_program(test_teams test_teams.c)
hsmq_add_test(teams_1 LABELS sanitize COMMAND test_teams)
hsmq_add_test(teams_3 RANKS 3 LABELS sanitize every_mpi COMMAND test_teams)
hsmq_add_test(teams_5 RANKS 5 COMMAND test_teams)

foreach(subject answers centrality usage)
  hsmq_add_test(queries_${subject} TIMEOUT 3600
                COMMAND ${Python3_EXECUTABLE} "${CMAKE_CURRENT_SOURCE_DIR}/test_${subject}.py")
endforeach()
