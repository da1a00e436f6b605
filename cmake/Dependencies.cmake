# What the library links. Installed too, for programs that link the static library.
set(THREADS_PREFER_PTHREAD_FLAG ON)
find_package(Threads REQUIRED)
find_package(MPI 3.0 REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)

pkg_check_modules(HWLOC REQUIRED IMPORTED_TARGET hwloc>=2)
pkg_check_modules(NUMA REQUIRED IMPORTED_TARGET numa)
if(HSMQ_CORE_ONLY)
  return()
endif()

pkg_check_modules(ARCHIVE REQUIRED IMPORTED_TARGET libarchive)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
pkg_check_modules(LZMA REQUIRED IMPORTED_TARGET liblzma)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)
pkg_check_modules(EXPAT REQUIRED IMPORTED_TARGET expat)
find_package(BZip2 REQUIRED)

find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)
if(NOT TARGET METIS::METIS)
  add_library(METIS::METIS UNKNOWN IMPORTED)
  set_target_properties(METIS::METIS PROPERTIES IMPORTED_LOCATION "${METIS_LIBRARY}"
                        INTERFACE_INCLUDE_DIRECTORIES "${METIS_INCLUDE_DIR}")
endif()

# An MPI from Conda or Spack may share its prefix with GNU's iconv.h, which then hides the C
# library's and needs a library of its own.
set(ICONV_LIBRARY "")
foreach(hsmq_directory IN LISTS MPI_C_INCLUDE_DIRS)
  if(EXISTS "${hsmq_directory}/iconv.h" AND EXISTS "${hsmq_directory}/../lib/libiconv.so")
    get_filename_component(ICONV_LIBRARY "${hsmq_directory}/../lib/libiconv.so" ABSOLUTE)
  endif()
endforeach()
