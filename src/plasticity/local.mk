# A line for each rule.
rules = src/plasticity/psp.c
rules += src/plasticity/graded.c
rules += src/plasticity/trace.c
rules += src/plasticity/pair.c
rules += src/plasticity/piecewise.c

libcore_la_SOURCES += $(rules) src/plasticity/piecewise.h src/plasticity/psp.h src/plasticity/rules.h
generated_sources += src/plasticity/list.c
src/plasticity/list.c: $(make_list) Makefile
	$(AM_V_GEN)$(make_list) $@ rule plasticity/rules.h $(rules)

tests_unit_SOURCES += tests/plasticity/graded_test.c tests/plasticity/piecewise_test.c
