# The library is a stack of layers. Each sees the headers of those it USES and no others, so a
# dependency that runs the wrong way does not compile.
function(hsmq_add_layer name directory)
  cmake_parse_arguments(PARSE_ARGV 2 layer "" "" "USES;LINKS")
  set(view "${PROJECT_BINARY_DIR}/layers/${name}")
  file(MAKE_DIRECTORY "${view}")
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${directory}" "${view}/${name}" SYMBOLIC)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/${directory}/*.[ch]")
  list(TRANSFORM layer_USES PREPEND hsmq_)

  add_library(hsmq_${name} OBJECT ${sources})
  target_include_directories(hsmq_${name} PUBLIC "${view}" "${PROJECT_SOURCE_DIR}/include")
  target_link_libraries(hsmq_${name} PUBLIC ${layer_USES} ${layer_LINKS})
  set(HSMQ_LAYERS ${HSMQ_LAYERS} hsmq_${name} PARENT_SCOPE)
  set(HSMQ_OBJECTS ${HSMQ_OBJECTS} $<TARGET_OBJECTS:hsmq_${name}> PARENT_SCOPE)
  set(HSMQ_LINKS ${HSMQ_LINKS} ${layer_LINKS} PARENT_SCOPE)
endfunction()

# A library of the layers so far. All libraries are made of the same objects.
function(hsmq_add_library target kind name alias)
  add_library(${target} ${kind} ${HSMQ_OBJECTS})
  add_library(hsmq::${alias} ALIAS ${target})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} EXPORT_NAME ${alias})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(${target} PRIVATE ${HSMQ_LINKS})
  if(kind STREQUAL SHARED)
    # The soname never changes, because a release may only add to the interface.
    set_target_properties(${target} PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
    target_link_options(${target} PRIVATE LINKER:--as-needed LINKER:-Bsymbolic-functions
                        "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")
  endif()
endfunction()

hsmq_add_layer(base src/base LINKS Threads::Threads m)
hsmq_add_layer(queue src/queue USES base)
hsmq_add_layer(sched src/sched USES queue)
hsmq_add_layer(comm src/comm USES base LINKS MPI::MPI_C ${CMAKE_DL_LIBS})
hsmq_add_layer(exchange src/exchange USES comm sched)
hsmq_add_layer(machine src/machine USES comm LINKS PkgConfig::HWLOC PkgConfig::NUMA)
hsmq_add_layer(runtime src/runtime USES sched exchange machine)
hsmq_add_library(hsmq_core SHARED hsmq-core core)
if(HSMQ_CORE_ONLY)
  return()
endif()

hsmq_add_layer(graph src/graph USES comm)
hsmq_add_layer(io src/io USES graph
               LINKS PkgConfig::ARCHIVE PkgConfig::ZLIB PkgConfig::LZMA PkgConfig::ZSTD BZip2::BZip2
                     PkgConfig::EXPAT ${ICONV_LIBRARY})
hsmq_add_layer(partition partition USES graph LINKS METIS::METIS)
hsmq_add_layer(load src/load USES io partition)
hsmq_add_layer(teams src/teams USES load runtime)
# Kernels see the public headers alone: whatever they can do, a user's program can.
hsmq_add_layer(kernels src/kernels)
hsmq_add_library(hsmq_shared SHARED hsmq hsmq)
hsmq_add_library(hsmq_static STATIC hsmq hsmq_static)
