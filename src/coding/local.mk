libcore_la_SOURCES += \
	src/coding/latency.c src/coding/latency.h
