libcore_la_SOURCES += \
	src/models/som/keys.c \
	src/models/som/schedule.c src/models/som/schedule.h \
	src/models/som/map.c src/models/som/map.h \
	src/models/som/som.c src/models/som/som.h
tests_unit_SOURCES += tests/models/som_test.c
