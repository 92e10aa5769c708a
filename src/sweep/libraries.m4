dnl Only spikesom-mpi links MPI, so it stays out of DEPS_LIBS.
ss_libs_without_mpi=$DEPS_LIBS
SS_OPTIONAL([MPI], [mpi], [ompi-c], [libopenmpi-dev], [sweeps under MPI])
DEPS_LIBS=$ss_libs_without_mpi
