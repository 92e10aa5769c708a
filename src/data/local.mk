libcore_la_SOURCES += \
	src/data/arrange.c \
	src/data/array.c src/data/array.h \
	src/data/block.h \
	src/data/data.c src/data/data.h \
	src/data/dataset.c src/data/dataset.h \
	src/data/files.c src/data/files.h \
	src/data/formats.c src/data/formats.h \
	src/data/labels.c src/data/labels.h \
	src/data/limits.h \
	src/data/loader.c src/data/loader.h \
	src/data/names.c src/data/names.h \
	src/data/number.c src/data/number.h \
	src/data/options.c src/data/options.h \
	src/data/read_idx.c \
	src/data/read_png.c \
	src/data/rows.c src/data/rows.h \
	src/data/sampling.c src/data/sampling.h \
	src/data/scaling.c src/data/scaling.h \
	src/data/source.c src/data/source.h \
	src/data/values.h

tests_unit_SOURCES += \
	tests/data/loading.c \
	tests/data/loading.h \
	tests/data/sampling_test.c
