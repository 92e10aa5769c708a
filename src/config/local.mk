libcore_la_SOURCES += \
	src/config/config.h \
	src/config/document.c src/config/document.h \
	src/config/grid.c src/config/grid.h \
	src/config/parse.c \
	src/config/paths.c \
	src/config/quoting.c src/config/quoting.h \
	src/config/read.c \
	src/config/reference.c src/config/reference.h \
	src/config/resolved.c \
	src/config/spelling.c src/config/spelling.h \
	src/config/stored.c \
	src/config/unknown.c \
	src/config/value.c src/config/value.h
tests_unit_SOURCES += tests/config/config_test.c tests/config/example.h
