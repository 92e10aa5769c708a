libcore_la_SOURCES += \
	src/plasticity/pair.c \
	src/plasticity/piecewise.c src/plasticity/piecewise.h \
	src/plasticity/psp.c \
	src/plasticity/rules.c src/plasticity/rules.h \
	src/plasticity/trace.c
tests_unit_SOURCES += tests/plasticity/piecewise_test.c
