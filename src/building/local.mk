libcore_la_SOURCES += \
	src/building/design.c src/building/design.h \
	src/building/populations.c \
	src/building/projections.c \
	src/building/spread.c src/building/spread.h \
	src/building/wiring.c src/building/wiring.h
