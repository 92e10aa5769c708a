libcore_la_SOURCES += \
	src/models/map/code_keys.c \
	src/models/map/design.c src/models/map/design.h \
	src/models/map/learning.c src/models/map/learning.h \
	src/models/map/map.c src/models/map/map.h \
	src/models/map/schedule.c src/models/map/schedule.h
tests_unit_SOURCES += tests/models/map_test.c
