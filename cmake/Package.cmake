# `cpack` in the build directory makes a Debian package of what Install.cmake installs.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The hsmq maintainers" CACHE STRING "Maintainer of the package")
set(CPACK_PACKAGE_DESCRIPTION "hsmq runs tasks, nearly in priority order, on every thread of every MPI rank.
This package holds the C library, its headers and the hsmq command.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")

# dpkg-shlibdeps finds the libraries, but not the launcher that belongs to the one for MPI.
if(MPI_C_LIBRARIES MATCHES "mpich")
  set(CPACK_DEBIAN_PACKAGE_DEPENDS mpich)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libmpich-dev)
else()
  set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libopenmpi-dev)
endif()
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "libarchive-dev, libbz2-dev, libexpat1-dev, libhwloc-dev, liblzma-dev, libmetis-dev, \
libnuma-dev, libzstd-dev, zlib1g-dev")

include(CPack)
