EXTRA_PROGRAMS = tests/unit
CLEANFILES += tests/unit
tests_unit_SOURCES = tests/support/scratch.c tests/support/scratch.h
tests_unit_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/tests \
	-DSOURCE_DIR='"$(abs_srcdir)"' -DBUILD_DIR='"$(abs_builddir)"'
tests_unit_CFLAGS = $(LANGUAGE_FLAGS) $(CRITERION_CFLAGS) -O1
tests_unit_SOURCES += tests/support/allocations.c tests/support/allocations.h
tests_unit_LDFLAGS = -Wl,--wrap=calloc,--wrap=aligned_alloc,--wrap=realloc,--wrap=free
tests_unit_LDADD = libcore.la $(CRITERION_LIBS)

if HAVE_CRITERION
check-local: all tests/unit$(EXEEXT)
	tests/unit$(EXEEXT) --timeout 300 $(TEST_FLAGS)
else
check-local:
	@echo "make check needs Criterion: install libcriterion-dev and configure again" >&2; exit 1
endif
