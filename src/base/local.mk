libcore_la_SOURCES += \
	src/base/atomic_file.c src/base/atomic_file.h \
	src/base/clock.h \
	src/base/error.c src/base/error.h \
	src/base/memory.c src/base/memory.h \
	src/base/parallel.c src/base/parallel.h \
	src/base/parameter.h \
	src/base/path.h \
	src/base/phrase.c src/base/phrase.h \
	src/base/pool.c src/base/pool.h \
	src/base/printable.c src/base/printable.h \
	src/base/random.c src/base/random.h src/base/ranked.h \
	src/base/team.c src/base/team.h \
	src/base/utf8.c src/base/utf8.h \
	src/base/vectorised.h src/base/watch.h \
	src/base/words.c src/base/words.h \
	src/base/text.c src/base/text.h
tests_unit_SOURCES += tests/base/base_test.c tests/base/team_test.c
tests_unit_SOURCES += tests/base/atomic_file_test.c
tests_unit_SOURCES += tests/base/printable_test.c tests/base/utf8_test.c
