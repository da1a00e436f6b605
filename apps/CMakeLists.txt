# Kernels see the public headers alone: whatever they can do, a user's program can.
set(view "${PROJECT_BINARY_DIR}/layers/kernels")
file(MAKE_DIRECTORY "${view}")
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/src/kernels" "${view}/kernels" SYMBOLIC)
file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/kernels/*.[ch]")
add_library(hsmq_apps STATIC ${kernel_sources})
target_include_directories(hsmq_apps PUBLIC "${view}")
target_link_libraries(hsmq_apps PUBLIC hsmq_static m)

add_subdirectory(hsmq)
add_subdirectory(examples)
