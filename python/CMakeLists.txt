# The package as links to its sources and to the library, for PYTHONPATH=build/python.
set(package "${CMAKE_CURRENT_BINARY_DIR}/hsmq")
file(REMOVE_RECURSE "${package}")
file(MAKE_DIRECTORY "${package}")
file(GLOB modules CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/hsmq" hsmq/*.py)
foreach(module ${modules} py.typed)
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/hsmq/${module}" "${package}/${module}" SYMBOLIC)
endforeach()
file(CREATE_LINK "${PROJECT_BINARY_DIR}/libhsmq.so" "${package}/libhsmq.so" SYMBOLIC)
