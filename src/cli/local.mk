bin_PROGRAMS = spikesom
spikesom_LDADD = libcore.la
spikesom_SOURCES = \
	src/cli/apply.c \
	src/cli/arguments.c \
	src/cli/cli.h \
	src/cli/console.c \
	src/cli/help.c \
	src/cli/info.c \
	src/cli/main.c \
	src/cli/report.c \
	src/cli/run.c \
	src/cli/summary.c \
	src/cli/sweep.c
tests_unit_SOURCES += tests/support/program.c tests/support/program.h
