pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# The system's packages (numpy, scipy, matplotlib) belong to its own Python, not to one on the PATH.
if(NOT Python3_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python3_EXECUTABLE /usr/bin/python3)
endif()
find_package(Python3 REQUIRED COMPONENTS Interpreter)

set(HSMQ_SHARED_DIR "${PROJECT_SOURCE_DIR}/../shared" CACHE PATH
    "Public data for tests, which skip where it is absent")

# What every test finds in its environment.
set(HSMQ_TEST_ENVIRONMENT
    "HSMQ=${PROJECT_BINARY_DIR}/hsmq"
    "HSMQ_BUILD=${PROJECT_BINARY_DIR}"
    "HSMQ_SHARED=${HSMQ_SHARED_DIR}"
    "HSMQ_MPIEXEC=${MPIEXEC_EXECUTABLE}"
    "PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support"
    PYTHONDONTWRITEBYTECODE=1
    OMPI_ALLOW_RUN_AS_ROOT=1
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1
    OMPI_MCA_hwloc_base_binding_policy=none
    OMPI_MCA_mpi_yield_when_idle=1
    OMPI_MCA_odls_base_sigkill_timeout=0
    OMPI_MCA_pml=ob1
    OMPI_MCA_btl_tcp_if_include=lo
    OMPI_MCA_oob_tcp_if_include=lo
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    PRTE_MCA_hwloc_default_binding_policy=none
    HYDRA_IFACE=lo
    FI_TCP_IFACE=lo
    UCX_NET_DEVICES=lo)

# A program that sees the library's insides and cmocka.
function(hsmq_add_test_program name)
  add_executable(${name} ${ARGN})
  target_include_directories(${name} PRIVATE "${PROJECT_SOURCE_DIR}/src" "${PROJECT_SOURCE_DIR}"
                                             "${PROJECT_SOURCE_DIR}/tests/support")
  target_link_libraries(${name} PRIVATE hsmq_static m MPI::MPI_C Threads::Threads PkgConfig::CMOCKA)
endfunction()

# The programs of the tests with these labels, so that further builds can leave out all others.
add_custom_target(sanitize_programs)
add_custom_target(every_mpi_programs)

# hsmq_add_test(NAME [RANKS N] [TIMEOUT SECONDS] [LABELS ...] COMMAND ...)
# Exit code 77 skips. Tests labelled "sanitize" also run under the sanitizers, and those labelled
# "every_mpi" under the newest Open MPI and MPICH.
function(hsmq_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test "" "RANKS;TIMEOUT" "LABELS;COMMAND")
  list(POP_FRONT test_COMMAND program)
  if(TARGET ${program})
    foreach(label sanitize every_mpi)
      if(label IN_LIST test_LABELS)
        add_dependencies(${label}_programs ${program})
      endif()
    endforeach()
    set(program $<TARGET_FILE:${program}>)
  endif()
  if(test_RANKS)
    set(launcher ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${test_RANKS})
  endif()
  if(NOT test_TIMEOUT)
    set(test_TIMEOUT 300)
  endif()
  add_test(NAME ${name} COMMAND ${launcher} ${program} ${test_COMMAND})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${HSMQ_TEST_ENVIRONMENT}"
                       SKIP_RETURN_CODE 77 TIMEOUT ${test_TIMEOUT} LABELS "${test_LABELS}")
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite ${suites})
  get_filename_component(directory "${suite}" DIRECTORY)
  add_subdirectory("${directory}")
endforeach()
