if(NOT TARGET hsmq_cli)
  return()
endif()

file(GLOB_RECURSE seeds CONFIGURE_DEPENDS seeds/* ../graph/stored/* ../faults/stored/*.resume
     ../search/stored/*)
hsmq_add_test_program(fuzz_replay replay.c targets.c)
target_link_libraries(fuzz_replay PRIVATE hsmq_commands)
hsmq_add_test(fuzz_seeds LABELS sanitize COMMAND fuzz_replay ${seeds})

# run.sh builds this, with clang.
if(CMAKE_C_FLAGS MATCHES "fuzzer-no-link")
  hsmq_add_test_program(fuzz fuzz.c targets.c)
  target_link_libraries(fuzz PRIVATE hsmq_commands)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
else()
  add_library(fuzz OBJECT EXCLUDE_FROM_ALL fuzz.c) # so that the linter knows it
endif()
