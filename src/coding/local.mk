libcore_la_SOURCES += \
	src/coding/latency.c src/coding/latency.h src/coding/latency_decode.c \
	src/coding/rate.c src/coding/rate.h \
	src/coding/receptors.c src/coding/receptors.h
tests_unit_SOURCES += \
	tests/coding/latency_test.c \
	tests/coding/rate_test.c \
	tests/coding/receptors_test.c
