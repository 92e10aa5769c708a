bin_PROGRAMS = spikesom
spikesom_LDADD = libcore.la
spikesom_SOURCES = \
	src/cli/apply.c \
	src/cli/arguments.c \
	src/cli/cli.h \
	src/cli/console.c \
	src/cli/export.c \
	src/cli/help.c \
	src/cli/hints.c \
	src/cli/info.c src/cli/info_json.c \
	src/cli/interrupt.c \
	src/cli/live.c \
	src/cli/main.c \
	src/cli/report.c \
	src/cli/run.c \
	src/cli/summary.c \
	src/cli/sweep.c
tests_unit_SOURCES += tests/support/program.c tests/support/program.h

# The manual page is made from the program's help, so a cross build goes without.
EXTRA_DIST += build-aux/make-manual
CLEANFILES += spikesom.1
if CAN_RUN_PROGRAM
nodist_man1_MANS = spikesom.1
spikesom.1: spikesom$(EXEEXT) $(srcdir)/build-aux/make-manual
	$(AM_V_GEN)$(srcdir)/build-aux/make-manual ./spikesom$(EXEEXT) '$(pkgdatadir)' >$@.new
	$(AM_V_at)mv $@.new $@
endif
tests_unit_SOURCES += tests/cli/cli_test.c tests/cli/safety_test.c tests/cli/terminal_test.c

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = src/cli/completion/spikesom
