#!/usr/bin/env bash
# Usage: tests/install/other_mpi.sh openmpi|mpich|debian-mpich [CTEST_OPTION]...
# Builds with conda-forge's Open MPI 5 or MPICH 5 or later, or with Debian's MPICH, and runs the
# tests labelled "every_mpi" under it. Given options for CTest, it builds all and runs those tests.
# Exits with 77 where the MPI cannot be had.
set -euo pipefail
# shellcheck source=../../jobs/setup.bash
source "$(dirname "$0")/../../jobs/setup.bash"
# shellcheck source=../rigs/rig.bash
source "$root/tests/rigs/rig.bash"

mpi=${1:-}
place=${HSMQ_BUILD:-$root/build}/with-$mpi
left_out=()
case $mpi in
openmpi | mpich)
    need micromamba
    [ -x "$place/mpi/bin/mpiexec" ] ||
        micromamba create --yes --quiet --prefix "$place/mpi" --channel conda-forge "$mpi>=5" ||
        skip "conda-forge's $mpi could not be installed"
    # The prefix's hwloc would warn that the system's libarchive has loaded an older libxml2.
    export HWLOC_LIBXML=0
    # Looking for a fabric through libfabric takes a second at every start.
    export OMPI_MCA_btl=^ofi,usnic,uct
    # The job scripts and the tutorial find MPI on the PATH.
    export PATH=$place/mpi/bin:$PATH OMPI_CC=cc OMPI_FC=gfortran MPICH_CC=cc MPICH_FC=gfortran
    choice=-DMPI_HOME=$place/mpi library=$place/mpi/lib/libmpi
    ;;
debian-mpich)
    need mpicc.mpich
    choice=-DMPI_EXECUTABLE_SUFFIX=.mpich library=libmpich
    # Between TCP hosts its own MPI_Finalize often hangs, after any program.
    left_out=(-E 'rig_|absence_(tcp|ucx)')
    ;;
*) fail "choose openmpi, mpich or debian-mpich" ;;
esac
shift

# For each program, CMake warns that the prefix has its own hwloc and zlib.
log=$(configure "$place/build" "$choice" -DHSMQ_WERROR=ON -DCMAKE_BUILD_TYPE=None 2>&1) || fail "$log"
if [ $# -eq 0 ]; then
    compile "$place/build" every_mpi_programs
    set -- -L every_mpi "${left_out[@]}"
else
    compile "$place/build"
fi
cd "$place/build"
[[ $(ldd hsmq) == *"$library"* ]] || fail "hsmq is not linked with $library"
ctest --output-on-failure --no-tests=error "$@"
