# The library's own code, with MPI, threads and the clock replaced at link time. What workers run
# is compiled once more, so that its atomics pass through caches.h.
set(src "${PROJECT_SOURCE_DIR}/src")
file(GLOB simulated CONFIGURE_DEPENDS ${src}/base/bell.c ${src}/base/team.c ${src}/sched/smq*.c
     ${src}/exchange/*.c ${src}/runtime/*.c ${src}/kernels/paths/*.c)
add_library(simulated_sources OBJECT ${simulated})
target_include_directories(simulated_sources PRIVATE ${src} "${PROJECT_SOURCE_DIR}/include")
target_compile_options(simulated_sources PRIVATE -DSIMULATED_SOURCE
                       "SHELL:-include ${CMAKE_CURRENT_SOURCE_DIR}/caches.h")
target_link_libraries(simulated_sources PRIVATE MPI::MPI_C)
set_target_properties(simulated_sources PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

hsmq_add_test_program(simulate simulate.c fibers.c system.c caches.c work.c order.c collectives.c messages.c
                      windows.c queries.c ../exchange/tree.c $<TARGET_OBJECTS:simulated_sources>)
foreach(name clock_gettime nanosleep sched_yield pthread_create pthread_join pthread_mutex_lock
        pthread_mutex_trylock pthread_cond_init pthread_cond_wait pthread_cond_timedwait
        pthread_cond_broadcast hsmq_pool_create hsmq_pool_for hsmq_report_work
        hsmq_graph_update_ghosts)
  target_link_options(simulate PRIVATE "LINKER:--wrap=${name}")
endforeach()
hsmq_add_test(simulation COMMAND "${Python3_EXECUTABLE}" "${CMAKE_CURRENT_SOURCE_DIR}/test_simulation.py")

hsmq_add_test_program(measure_prices measure_prices.c)
