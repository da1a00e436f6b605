# Every installed file finds the others by a relative path, so the tree may be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(DIRECTORY include/hsmq TYPE INCLUDE)
install(FILES README.md LICENSE CITATION.cff TYPE DOC OPTIONAL)
install(DIRECTORY docs apps/examples TYPE DOC PATTERN CMakeLists.txt EXCLUDE)

set(config_directory "${CMAKE_INSTALL_LIBDIR}/cmake/hsmq")
set(kinds core)
if(NOT HSMQ_CORE_ONLY)
  list(APPEND kinds shared static)
endif()
foreach(kind ${kinds})
  install(TARGETS hsmq_${kind} EXPORT hsmq-${kind} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(EXPORT hsmq-${kind} NAMESPACE hsmq:: DESTINATION "${config_directory}")
endforeach()
write_basic_package_version_file(hsmq-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/hsmq-config.cmake cmake/Dependencies.cmake
              "${PROJECT_BINARY_DIR}/hsmq-config-version.cmake" DESTINATION "${config_directory}")

file(RELATIVE_PATH include_from_lib "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
function(hsmq_install_pkg_config library_name)
  string(JOIN " " private_libraries ${ARGN} ${MPI_C_LIBRARIES} ${HWLOC_LDFLAGS} ${NUMA_LDFLAGS} -lm
         -ldl -pthread)
  configure_file(cmake/hsmq.pc.in ${library_name}.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/${library_name}.pc"
          DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()
hsmq_install_pkg_config(hsmq-core)
if(NOT HSMQ_CORE_ONLY)
  hsmq_install_pkg_config(hsmq ${ARCHIVE_LDFLAGS} ${ZLIB_LDFLAGS} ${LZMA_LDFLAGS} ${ZSTD_LDFLAGS} ${BZIP2_LIBRARIES}
       ${EXPAT_LDFLAGS} ${ICONV_LIBRARY} ${METIS_LIBRARY})
endif()

if(HSMQ_BUILD_APPS)
  install(TARGETS hsmq_cli)
  install(FILES "${PROJECT_BINARY_DIR}/hsmq.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
  install(FILES "${PROJECT_BINARY_DIR}/hsmq.bash" RENAME hsmq
          DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
endif()
