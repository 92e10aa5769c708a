libcore_la_SOURCES += \
	src/sweep/journal.c src/sweep/journal.h \
	src/sweep/means.c src/sweep/means.h \
	src/sweep/ranks.h \
	src/sweep/resume.c \
	src/sweep/study.c src/sweep/study.h \
	src/sweep/sweep.c src/sweep/sweep.h \
	src/sweep/worker.c
tests_unit_SOURCES += tests/sweep/get_mnist_test.c tests/sweep/sweep_test.c
EXTRA_DIST += tests/peers/test_sweep.py

# The same program with MPI in it, which spikesom sweep turns into when it finds itself a rank.
if HAVE_MPI
bin_PROGRAMS += spikesom-mpi
spikesom_mpi_SOURCES = $(spikesom_SOURCES) src/sweep/mpi.c
spikesom_mpi_LDADD = $(spikesom_LDADD) $(MPI_LIBS)
endif
