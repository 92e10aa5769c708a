libcore_la_SOURCES += src/store/png.c src/store/png.h
tests_unit_SOURCES += tests/store/png_test.c
