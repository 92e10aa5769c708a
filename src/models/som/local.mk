libcore_la_SOURCES += \
	src/models/som/map.c src/models/som/map.h \
	src/models/som/som.c src/models/som/som.h
