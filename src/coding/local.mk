libcore_la_SOURCES += \
	src/coding/latency.c src/coding/latency.h src/coding/latency_decode.c
libcore_la_SOURCES += src/coding/receptors.c src/coding/receptors.h
libcore_la_SOURCES += src/coding/rate.c src/coding/rate.h
tests_unit_SOURCES += tests/coding/receptors_test.c
tests_unit_SOURCES += tests/coding/latency_test.c
